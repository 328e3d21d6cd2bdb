// The tests that wait for a time limit, or that start a process for each of the hosts.
import { fork, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test, vi } from "vitest";
import { startPool, startWorker } from "zirconia/worker";
import { runNode } from "../support/programs.js";
import { Jobs } from "./gen/test.worker.js";
import { testHost } from "./host-suite.js";
import { HOSTS } from "./programs/hosts.js";
import { failureOf, makeLog, nextNote, program, run } from "./support.js";

describe.each(["worker", "stdio"] as const)("%s", testHost);

describe.each(Object.keys(HOSTS))("%s", (host) => {
  const source = (name = "jobs") => HOSTS[host](program(name));

  test("a worker that is stuck in a loop is killed after its closeTimeout", async () => {
    const jobs = startWorker(Jobs, source(), { closeTimeout: 50 });
    const call = failureOf(run(jobs, "spin"));
    await nextNote(jobs);
    await jobs.$.close();
    expect((await call).message).toContain("closeTimeout of 50 ms");
  });

  test("a timer does not keep a closed worker from ending and running its exit hooks", async () => {
    const { log, lines } = makeLog();
    const jobs = startWorker(Jobs, source(), { args: { log }, closeTimeout: Infinity });
    await run(jobs, "tick");
    await jobs.$.close();
    expect(lines()).toEqual(["disposed", "exit hook"]);
  });

  test.each(["throws", "missing"])("a worker that cannot load (%s) fails its call", async (name) => {
    await using jobs = startWorker(Jobs, source(name));
    await expect(run(jobs, "echo")).rejects.toThrow(/failed to load|ended without calling serve/);
  });

  test("process.exit in a handler fails the call with the code", async () => {
    await using jobs = startWorker(Jobs, source());
    await expect(run(jobs, "exit", 3)).rejects.toThrow("exited with code 3");
  });

  test("a pool's queued and one-way calls keep the process alive, and its idle workers do not", async () => {
    const { log, lines } = makeLog();
    expect(await runNode([program("parent"), host, "usePool", log])).toEqual({
      code: 0,
      stdout: "calls\n",
      stderr: "",
    });
    expect(lines().slice(0, 4)).toEqual(["paused 30", "paused 30", "paused 40", "paused 50"]);
  });

  test("a crash that no caller hears of is printed once", async () => {
    const { stderr } = await runNode([program("parent"), host, "crashWhileIdle"]);
    expect(stderr.match(/\[cause\]: TypeError: boom/g)).toHaveLength(1);
  });
});

/** A process that has ended counts as gone, even if nothing has reaped it. */
function isRunning(pid: number) {
  try {
    process.kill(pid, 0);
    return process.platform !== "linux" || !readFileSync(`/proc/${pid}/stat`, "utf8").includes(") Z ");
  } catch {
    return false;
  }
}

describe.each(["fork", "stdio"])("a child over %s", (host) => {
  test("does not outlive a parent that is killed, even if it is busy in a loop", async () => {
    const { code, stdout } = await runNode([program("parent"), host, "dieWhileChildSpins"]);
    expect([code, stdout]).toEqual(["SIGKILL", expect.stringMatching(/^\d+\n$/)]);
    await expect.poll(() => isRunning(Number(stdout)), { timeout: 20_000 }).toBe(false);
  });

  test("that is killed fails its call with the signal", async () => {
    await using pool = startPool(Jobs, HOSTS[host](program("jobs")), { size: 1 });
    await expect(run(pool, "sigkill")).rejects.toThrow("killed by SIGKILL");
    expect((await run(pool, "echo", 4)).text).toBe("4");
  });
});

test("what a child over stdio prints goes to stderr, and leaves the link intact", async () => {
  const write = vi.spyOn(process.stderr, "write").mockImplementation(() => true);
  await using jobs = startWorker(Jobs, () => spawn(process.execPath, [fileURLToPath(program("jobs"))]));
  await run(jobs, "print", 5);
  await expect.poll(() => write.mock.calls.map(([chunk]) => String(chunk))).toContain("printed 5\n");
  write.mockRestore();
  expect((await run(jobs, "echo", 6)).text).toBe("6");
});

test("a program that does not exist fails the call", async () => {
  await using jobs = startWorker(Jobs, () => spawn("./no-such-program"));
  await expect(run(jobs, "echo")).rejects.toMatchObject({ cause: { code: "ENOENT" } });
});

test("a child that does not call serve in time is killed, and a pool does not try again", async () => {
  const create = vi.fn(() => spawn(process.execPath, ["-e", "setInterval(() => {}, 1000)"]));
  const pool = startPool(Jobs, create, { startTimeout: 100 });
  await expect(run(pool, "echo")).rejects.toThrow("did not call serve() within its startTimeout of 100 ms");
  await pool.$.close();
  expect(create.mock.results.map(({ value }) => value.signalCode)).toEqual(["SIGKILL"]);
});

test("a child whose IPC channel is disconnected ends, and fails its call", async () => {
  const child = fork(program("jobs"), { execArgv: [] });
  await using jobs = startWorker(Jobs, () => child);
  const call = failureOf(run(jobs, "wait"));
  await nextNote(jobs);
  child.disconnect();
  expect(await call).toMatchObject({ reason: "PEER_CLOSED" });
});

test("a pool that makes no progress stops draining after its drainTimeout", async () => {
  const pool = startPool(Jobs, program("jobs"), { size: 1, drainTimeout: 50 });
  const calls = [failureOf(run(pool, "spin")), failureOf(run(pool, "echo"))];
  await nextNote(pool);
  await pool.$.close();
  for (const call of calls) expect((await call).message).toContain("drainTimeout of 50 ms");
});

test("a thread whose heap is full fails only its call", async () => {
  await using pool = startPool(Jobs, program("jobs"), { size: 1, resourceLimits: { maxOldGenerationSizeMb: 24 } });
  await expect(run(pool, "fillHeap")).rejects.toThrow("ran out of memory");
  expect((await run(pool, "echo", 4)).text).toBe("4");
});
