import { writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { expect, test, vi } from "vitest";
import { bindClient, createEndpoints, Status } from "zirconia";
import { startPool } from "zirconia/worker";
import { Jobs, Plain } from "./gen/test.worker.js";
import { failureOf, makeLog, nextNote, program, run } from "./support.js";

const JOBS = program("jobs");
const countsOf = ({ $: { workers, busy, queued } }) => ({ workers, busy, queued });

/** Keeps a worker busy until the function that it gives is called. */
async function occupy(pool) {
  const controller = new AbortController();
  const call = failureOf(run(pool, "wait", 0, { signal: controller.signal }));
  await nextNote(pool);
  return () => {
    controller.abort();
    return call;
  };
}

test("workers start as calls need them, a call goes to the first that is free, and idle ones go", async () => {
  await using pool = startPool(Jobs, JOBS, { size: 2, minSize: 1, idleTimeout: 30 });
  expect(countsOf(pool)).toEqual({ workers: 1, busy: 0, queued: 0 });
  const first = await run(pool, "echo");
  expect((await run(pool, "echo")).worker).toBe(first.worker);
  expect(pool.$.workers).toBe(1);

  const release = await occupy(pool);
  const calls = [1, 2, 3].map((value) => run(pool, "echo", value));
  expect(countsOf(pool)).toEqual({ workers: 2, busy: 1, queued: 3 });
  const replies = await Promise.all(calls);
  expect(replies.map(({ text }) => text)).toEqual(["1", "2", "3"]);
  expect(replies.map(({ worker }) => worker)).not.toContain(first.worker);

  await expect.poll(() => countsOf(pool), { timeout: 20_000 }).toEqual({ workers: 1, busy: 1, queued: 0 });
  await release();
  await expect.poll(() => countsOf(pool), { timeout: 20_000 }).toEqual({ workers: 1, busy: 0, queued: 0 });
});

test("among quick calls, a crash fails only its own, a slow one holds up no other, and none runs twice", async () => {
  const runs = new Int32Array(new SharedArrayBuffer(4 * 2000));
  await using pool = startPool(Jobs, JOBS, { size: 2, args: { runs } });
  const indices = [...runs.keys()];
  const outcomes = indices.map((index) =>
    run(pool, "tally", index).then(
      ({ text }) => Number(text),
      ({ reason }) => reason,
    ),
  );
  expect(pool.$.queued).toBe(2000);
  expect(await Promise.all(outcomes)).toEqual(indices.with(600, "PEER_CLOSED" as never));
  expect([new Set(runs), pool.$.busy, pool.$.queued]).toEqual([new Set([1]), 0, 0]);
});

test("a pool that is never called starts nothing", async () => {
  const create = vi.fn();
  await using pool = startPool(Jobs, create);
  expect([pool.$.size, create.mock.calls]).toEqual([availableParallelism(), []]);
});

test("a queued call has taken its request, keeps its place, and can give up", async () => {
  await using pool = startPool(Jobs, JOBS, { size: 1 });
  const release = await occupy(pool);
  const data = new Uint8Array(100_000).fill(1, 0, 1);
  const reversed = pool.reverse({ data });
  data.fill(9);

  const [kept, dropped] = [createEndpoints(Plain), createEndpoints(Plain)];
  const controller = new AbortController();
  const opened = pool.open({ server: kept.serverEnd });
  const aborted = failureOf(pool.open({ server: dropped.serverEnd }, { signal: controller.signal }));
  const timedOut = failureOf(run(pool, "note", 1, { timeout: 1 }));
  pool.post({ action: "note", value: 2 });
  const last = run(pool, "note", 3, { timeout: 60_000 });
  expect(kept.serverEnd.channel.isValid).toBe(false);
  await expect(run(pool, 5 as never)).rejects.toMatchObject({ reason: "ENCODE_FAILURE", path: "action" });
  expect(() => pool.post({ action: "note", value: -1 })).toThrow("field value");

  controller.abort();
  expect(await aborted).toMatchObject({ name: "AbortError" });
  expect((await timedOut).message).toContain("no reply came within 1 ms");
  expect(pool.$.queued).toBe(4);
  using unserved = bindClient(Plain, dropped.clientEnd);
  await expect(unserved.echo({ text: "" })).rejects.toMatchObject({ reason: "PEER_CLOSED" });

  await Promise.all([release(), opened, last]);
  expect([...(await reversed).data.slice(-2)]).toEqual([0, 1]);
  using served = bindClient(Plain, kept.clientEnd);
  expect(await served.echo({ text: "hi" })).toEqual({ text: "hi" });
  const events = pool.$.events();
  expect([(await events.next()).value.value, (await events.next()).value.value]).toEqual([
    { text: "2" },
    { text: "3" },
  ]);

  // One signal for a running call and a queued one.
  const both = new AbortController();
  const calls = ["wait", "echo"].map((action) => failureOf(run(pool, action, 0, { signal: both.signal })));
  const late = failureOf(run(pool, "wait", 0, { timeout: 100 }));
  both.abort();
  expect(await Promise.all(calls)).toMatchObject([{ reason: "ABORTED" }, { reason: "ABORTED" }]);
  expect((await late).message).toContain("no reply came within 100 ms");
});

test("a full queue refuses calls, and senders that await ready are never refused", async () => {
  await using pool = startPool(Jobs, JOBS, { size: 1, maxQueue: 1 });
  const calls = [run(pool, "echo"), run(pool, "echo")];
  const { clientEnd, serverEnd } = createEndpoints(Plain);
  using _clientEnd = clientEnd;
  await expect(pool.open({ server: serverEnd })).rejects.toMatchObject({ status: Status.NO_RESOURCES });
  expect(() => pool.post({ action: "echo", value: 0 })).toThrow("its maxQueue is 1; await $.ready()");

  let longestQueue = 0;
  const produce = async () => {
    for (let count = 0; count < 20; count++) {
      await pool.$.ready();
      calls.push(run(pool, "echo"));
      longestQueue = Math.max(longestQueue, pool.$.queued);
    }
  };
  await Promise.all([produce(), produce(), produce()]);
  expect([(await Promise.all(calls)).length, longestQueue]).toEqual([62, 1]);
  for (let unused = 0; unused < 5; unused++) await pool.$.ready();
});

test("a worker has as many calls at once as its concurrency, and is replaced after maxCallsPerWorker", async () => {
  await using pool = startPool(Jobs, JOBS, { size: 1, concurrency: 3, maxCallsPerWorker: 4 });
  const replies = await Promise.all([3, 3, 3, 1, 1].map((count) => run(pool, "meet", count)));
  expect(replies.map(({ worker }) => worker === replies[0].worker)).toEqual([true, true, true, true, false]);
});

test("the worker of an aborted call stays busy until its handler ends, unless the pool has killOnAbort", async () => {
  for (const killOnAbort of [false, true]) {
    const pool = startPool(Jobs, JOBS, { size: 1, killOnAbort });
    const controller = new AbortController();
    const call = failureOf(run(pool, "spin", 0, { signal: controller.signal }));
    await nextNote(pool);
    const next = run(pool, "echo", 2).catch((error) => error);
    controller.abort();
    expect(await call).toMatchObject({ name: "AbortError" });
    if (killOnAbort) expect(await next).toMatchObject({ text: "2" });
    else expect(countsOf(pool)).toEqual({ workers: 1, busy: 1, queued: 1 });
    await pool.$.kill();
    if (!killOnAbort) expect((await next).message).toContain("the pool was killed");
  }
});

test("closing finishes the queued calls, refuses new ones, and ends the iterator", async () => {
  const { log, lines } = makeLog();
  const pool = startPool(Jobs, JOBS, { size: 1, args: { log } });
  const calls = [1, 2].map((value) => run(pool, "pause", value));
  pool.post({ action: "pauseUnlessAborted", value: 3 });
  const [sender, event] = [failureOf(pool.$.ready()), pool.$.events().next()];
  const closed = pool.$.close();
  expect(pool.$.isOpen).toBe(false);
  await expect(run(pool, "echo")).rejects.toThrow("the pool was closed");
  expect((await sender).message).toContain("the pool was closed");
  await Promise.all([...calls, closed]);
  expect(lines()).toEqual(["paused 1", "paused 2", "paused 3", "disposed", "exit hook"]);
  expect([await event, countsOf(pool)]).toEqual([{ done: true }, { workers: 0, busy: 0, queued: 0 }]);
});

test("after three failed starts the calls get the cause, and a later call tries again", async () => {
  const { log, lines } = makeLog();
  await using pool = startPool(Jobs, JOBS, { size: 1, args: { log, needs: `${log}.needed` } });
  const errors = await Promise.all([1, 2].map(() => failureOf(run(pool, "echo"))));
  expect(errors).toMatchObject(new Array(2).fill({ cause: { message: "a file is missing" } }));
  expect(lines()).toEqual(["refused", "refused", "refused"]);
  writeFileSync(`${log}.needed`, "");
  expect((await run(pool, "echo", 1)).text).toBe("1");
});

test("the pool waits longer after each failed start", async () => {
  const times = [];
  const thrown = new Error("no more processes");
  const create = () => {
    times.push(performance.now());
    throw thrown;
  };
  await using pool = startPool(Jobs, create, { size: 4 });
  const errors = await Promise.all([1, 2, 3].map(() => failureOf(run(pool, "echo"))));
  expect(errors.map(({ cause }) => cause)).toEqual([thrown, thrown, thrown]);
  expect([times.length, times[1] - times[0] >= 50, times[2] - times[1] >= 100]).toEqual([3, true, true]);
});

test("a plain protocol works", async () => {
  await using pool = startPool(Plain, program("plain"), { size: 1 });
  const [large, small] = [failureOf(pool.echo({ text: "x".repeat(70_000) })), pool.echo({ text: "hi" })];
  expect([(await large).message, await small]).toEqual([expect.stringContaining("@extended"), { text: "hi" }]);
  const texts = Array.from({ length: 500 }, (_, index) => String(index));
  expect((await Promise.all(texts.map((text) => pool.echo({ text })))).map(({ text }) => text)).toEqual(texts);
  expect(() => pool.$.on("onNote" as never, (() => {}) as never)).toThrow("has no event");
});

test.each([
  [{ size: 0 }, "size must be a whole number from 1 to 1024, not 0"],
  [{ size: "2" }, "not a value of type string"],
  [{ size: 2, minSize: 3 }, "minSize must be a whole number from 0 to 2, not 3"],
  [{ concurrency: 1.5 }, "concurrency must be a whole number from 1 up"],
  [{ maxQueue: -1 }, "maxQueue must be"],
  [{ idleTimeout: -1 }, "idleTimeout must be"],
  [{ killOnAbort: 1 }, "killOnAbort must be true or false"],
  [{ maxThreads: 2 }, 'there is no option "maxThreads", only size,'],
])("the options %j are refused", (options, message) => {
  expect(() => startPool(Jobs, JOBS, options as never)).toThrow(message);
});
