// What holds on every host of Node.
import { expect, test, vi } from "vitest";
import { bindClient, createEndpoints, FidlError } from "zirconia";
import { startPool, startWorker } from "zirconia/worker";
import { runNode } from "../support/programs.js";
import { Jobs, Plain } from "./gen/test.worker.js";
import { HOSTS } from "./programs/hosts.js";
import { failureOf, makeLog, nextNote, program, run } from "./support.js";

export function testHost(host: keyof typeof HOSTS) {
  const source = (name = "jobs") => HOSTS[host](program(name));

  test("a worker takes arguments, any size, errors, cancellation and ends, and finishes when it is closed", async () => {
    const { log, lines } = makeLog();
    const args = { log, map: new Map([["key", "value"]]), bytes: new Uint16Array(1), big: 5n };
    const jobs = startWorker(Jobs, source(), { args, closeTimeout: Infinity });
    args.map.clear();
    expect((await run(jobs, "args")).text).toBe("value Uint16Array 5");

    const data = new Uint8Array(300_000).map((_, index) => index % 251);
    expect(Buffer.compare((await jobs.reverse({ data })).data, data.toReversed())).toBe(0);

    const { cause } = await failureOf(run(jobs, "throw", 7));
    expect(cause).toBeInstanceOf(RangeError);
    expect(cause).toMatchObject({
      value: 7,
      stack: expect.stringContaining("actions.js"),
      cause: { message: "inner" },
    });

    const controller = new AbortController();
    const waiting = failureOf(run(jobs, "wait", 0, { signal: controller.signal }));
    await nextNote(jobs);
    controller.abort();
    expect(await waiting).toMatchObject({ name: "AbortError" });
    await expect.poll(async () => (await run(jobs, "aborts")).text).toBe("1");

    const { clientEnd, serverEnd } = createEndpoints(Plain);
    jobs.open({ server: serverEnd });
    {
      using plain = bindClient(Plain, clientEnd);
      expect(await plain.echo({ text: "passed" })).toEqual({ text: "passed" });
    }

    const pending = run(jobs, "pause", 10);
    jobs.post({ action: "pause", value: 30 });
    const closed = jobs[Symbol.asyncDispose]();
    expect(jobs.$.isOpen).toBe(false);
    await expect(run(jobs, "echo")).rejects.toThrow("the worker was closed");
    expect(() => jobs.post({ action: "echo", value: 0 })).toThrow("the worker was closed");
    await Promise.all([pending, closed]);
    expect(lines()).toEqual(["paused 10", "paused 30", "disposed", "exit hook"]);
  });

  test.each([
    ["never-serves", /ended without calling serve\(\)/],
    ["plain", /serves another protocol, test.worker\/Plain, and not test.worker\/Jobs/],
  ])("the worker %s fails its calls, and the error says why", async (name, message) => {
    const printed = vi.spyOn(console, "error");
    const jobs = startWorker(Jobs, source(name));
    await expect(run(jobs, "echo")).rejects.toThrow(message);
    await expect(run(jobs, "echo")).rejects.toThrow(message);
    await jobs.$.close();
    expect(printed).not.toHaveBeenCalled();
    printed.mockRestore();
  });

  test("a crash in a pool fails only its call, with the cause, and the worker is replaced", async () => {
    const errors = [];
    const pool = startPool(Jobs, source(), { size: 1, onError: (error) => errors.push(error) });
    const [before, crash, after] = await Promise.all([
      run(pool, "echo"),
      failureOf(run(pool, "crash")),
      run(pool, "echo"),
    ]);
    expect(crash).toBeInstanceOf(FidlError);
    expect(crash).toMatchObject({ reason: "PEER_CLOSED", cause: { name: "TypeError", message: "boom" } });
    expect(after.worker).not.toBe(before.worker);
    await pool.$.close();
    expect(errors).toMatchObject([{ cause: { message: "boom" } }]);
  });

  test("whatever is awaited keeps the process alive, and a worker with a timer and a listener does not", async () => {
    const { log, lines } = makeLog();
    const { code, stdout, stderr } = await runNode([program("parent"), host, "waitOnEverything", log]);
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect(stdout).toMatch(/^call\npassed end\nsocket\n(ran dry\n)+$/);
    expect(lines().slice(0, 2)).toEqual(["paused 60", "paused 70"]);
  });
}
