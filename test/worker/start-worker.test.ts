import { expect, test, vi } from "vitest";
import { createEndpoints, Status } from "zirconia";
import { serve, startPool, startWorker, startWorkerSync } from "zirconia/worker";
import { runNode } from "../support/programs.js";
import { Jobs, Plain } from "./gen/test.worker.js";
import { failureOf, makeLog, nextNote, program, run } from "./support.js";

const JOBS = program("jobs");

test("a plain protocol works, and a worker serves only once", async () => {
  await using plain = startWorker(Plain, program("plain"));
  expect(await plain.echo({ text: "hello" })).toEqual({ text: "hello" });
  expect((await plain.echo({ text: "again" })).text).toContain("a worker calls serve() once");
  await expect(plain.echo({ text: "x".repeat(70_000) })).rejects.toThrow("@extended");
  expect(() => plain.$.unbind()).toThrow("cannot be unbound");
});

test("a protocol that is @extended on one side only is refused", async () => {
  await using jobs = startWorker({ ...Jobs, extended: undefined } as never, JOBS);
  await expect(run(jobs, "echo")).rejects.toThrow("is @extended only in the worker");
});

test("after closeTimeout a pending call rejects, its signal aborts, and the exit hooks still run", async () => {
  const { log, lines } = makeLog();
  const jobs = startWorker(Jobs, JOBS, { args: { log }, closeTimeout: 20 });
  const call = failureOf(run(jobs, "wait"));
  await nextNote(jobs);
  await jobs.$.close();
  expect((await call).message).toContain("did not end within its closeTimeout of 20 ms");
  expect(lines()).toContain("exit hook");
});

test("kill stops a loop, and runs no exit hook", async () => {
  const { log, lines } = makeLog();
  const onError = vi.fn();
  const jobs = startWorker(Jobs, JOBS, { args: { log }, onError });
  const call = failureOf(run(jobs, "spin"));
  await nextNote(jobs);
  await jobs.$.kill();
  expect((await call).message).toContain("the worker was killed");
  expect([lines(), onError.mock.calls]).toEqual([[], []]);
});

test("a worker that closes its connection ends", async () => {
  const { log, lines } = makeLog();
  const jobs = startWorker(Jobs, JOBS, { args: { log } });
  await expect(run(jobs, "close")).rejects.toMatchObject({ epitaph: Status.OK });
  await expect.poll(lines, { timeout: 20_000 }).toEqual(["disposed", "exit hook"]);
  await jobs.$.close();
});

test("a blocking client waits for an asynchronous handler, and gets its errors and events", async () => {
  const { log, lines } = makeLog();
  const jobs = startWorkerSync(Jobs, JOBS, { args: { log } });
  expect(run(jobs, "echo", 3).text).toBe("3");
  expect(() => run(jobs, "throw")).toThrow(expect.objectContaining({ cause: expect.any(RangeError) }));
  expect(() => run(jobs, "wait", 0, { timeout: 5 })).toThrow(expect.objectContaining({ reason: "TIMED_OUT" }));
  run(jobs, "note", 8);
  const notes = [];
  while (notes.at(-1) !== "8") jobs.$.handleOneEvent({ onNote: ({ text }) => notes.push(text) });
  jobs.post({ action: "pause", value: 10 });
  await jobs[Symbol.asyncDispose]();
  expect(lines()).toEqual(["paused 10", "disposed", "exit hook"]);
});

test("a blocking call to a worker that cannot load throws the cause", async () => {
  await using jobs = startWorkerSync(Jobs, program("throws"));
  expect(() => run(jobs, "echo")).toThrow(expect.objectContaining({ cause: expect.any(SyntaxError) }));
});

test("a blocking client refuses a function before it calls it, and names the cure", () => {
  const create = vi.fn();
  expect(() => startWorkerSync(Jobs, create as never)).toThrow(/give the URL .* or use startWorker/);
  expect(create).not.toHaveBeenCalled();
});

test("serve refuses a wrong server, and a process that is no worker", async () => {
  expect(() => serve(Plain, null)).toThrow("must be an object with its methods");
  expect(await runNode([program("plain")])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("serve() was called outside a worker"),
  });
});

test.each([
  [[{}, JOBS], "expected a protocol"],
  [[Jobs, undefined], "expected the URL of the worker's module, or a function"],
  [[Jobs, { postMessage() {} }], "expected the URL of the worker's module, or a function"],
  [[Jobs, () => {}], "but returned nothing"],
  [[Jobs, async () => {}], "but returned a promise"],
  [[Jobs, JOBS, null], "expected an object of options"],
  [[Jobs, JOBS, { workerData: 1 }], 'there is no option "workerData", only args,'],
  [[Jobs, JOBS, { size: 1 }], 'there is no option "size"'],
  [[Jobs, JOBS, { startTimeout: 1 }], "only for a worker that is given as a function"],
  [[Jobs, () => {}, { name: "a" }], "only for a worker that is given as a URL"],
  [[Jobs, JOBS, { closeTimeout: Number.NaN }], "closeTimeout must be a number of milliseconds from 0 up, not NaN"],
  [[Jobs, JOBS, { onError: true }], "onError must be a function"],
  [[Jobs, JOBS, { args: { callback() {} } }], "args cannot be copied"],
  [[Jobs, JOBS, { resourceLimits: { heap: 1 } }], 'resourceLimits has no "heap"'],
])("startWorker refuses wrong arguments: %#", (args, message) => {
  expect(() => startWorker(...(args as [never, never]))).toThrow(message);
});

test("a handle in args is refused, and stays open", () => {
  const { clientEnd, serverEnd } = createEndpoints(Plain);
  using _ends = { [Symbol.dispose]: () => [clientEnd, serverEnd].forEach((end) => void end.close()) };
  expect(() => startPool(Jobs, JOBS, { args: new Map([[1, [clientEnd]]]) })).toThrow("cannot hold a handle");
  expect(clientEnd.channel.isValid).toBe(true);
});
