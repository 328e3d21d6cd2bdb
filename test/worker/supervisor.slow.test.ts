// One worker needs no supervisor. Each program is a new process, since a supervisor stays once it has started.
import { expect, test } from "vitest";
import { compiled, runModule } from "../support/programs.js";
import { program } from "./support.js";

const PRELUDE = `
  import { sharedMemoryUsage } from "zirconia/thread";
  import { startWorker, startWorkerSync } from "zirconia/worker";
  import { Jobs } from "${compiled("test/worker/gen/test.worker.ts")}";
  const JOBS = "${program("jobs")}";
  const run = (client, action, value = 0) => client.run({ action, value });
  const failureOf = async (call) => { try { await call(); } catch (error) { return error.message; } };
  let threads = 0;
  process.on("worker", () => threads++);`;

async function outputOf(source: string) {
  const { code, stdout, stderr } = await runModule(PRELUDE + source);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  return stdout.trim().split("\n");
}

test("the root clears up after one worker at a time, however it ends, and starts no other thread", async () => {
  const lines = await outputOf(`
    for (const action of ["crash", "exit", "fillHeap", "spin", "echo"]) {
      const jobs = startWorker(Jobs, JOBS, { resourceLimits: { maxOldGenerationSizeMb: 32 } });
      jobs.$.on("onNote", () => jobs.$.kill());
      console.log(await failureOf(() => run(jobs, action, 3)));
      await jobs.$.close();
    }
    console.log(threads, sharedMemoryUsage().used);`);
  expect(lines).toEqual([
    expect.stringContaining("crashed: TypeError: boom"),
    expect.stringContaining("exited with code 3"),
    expect.stringContaining("ran out of memory"),
    expect.stringContaining("the worker was killed"),
    "undefined",
    "5 0",
  ]);
});

test.each([
  ["crash", "crashed: TypeError: boom"],
  ["fillHeap", "ran out of memory"],
])("a blocked root hears of its only worker's %s", async (action, message) => {
  const lines = await outputOf(`
    const jobs = startWorkerSync(Jobs, JOBS, { resourceLimits: { maxOldGenerationSizeMb: 32 } });
    console.log(await failureOf(() => run(jobs, "${action}")));`);
  expect(lines).toEqual([expect.stringContaining(message)]);
});

test("a root that only polls its loop hears of its worker's end", async () => {
  const lines = await outputOf(`
    const loop = new (await import("zirconia")).Loop();
    const jobs = startWorker(Jobs, JOBS, { loop });
    const failure = failureOf(() => run(jobs, "exit", 3));
    while (jobs.$.isOpen) loop.runUntilIdle();
    console.log(await failure);
    loop.runUntilIdle();`);
  expect(lines).toEqual([expect.stringContaining("exited with code 3")]);
});

test.each([
  ["an asynchronous", "startWorker"],
  ["a blocking", "startWorkerSync"],
])("the only worker of %s client can start a worker itself", async (_, start) => {
  expect(await outputOf(`console.log((await run(${start}(Jobs, JOBS), "nest", 7)).text);`)).toEqual(["7"]);
});

test("a worker whose port has closed is still handed to the supervisor", async () => {
  const lines = await outputOf(`
    const { Worker } = await import("node:worker_threads");
    const { emit } = Worker.prototype;
    // Holds back Node's report of the first worker's end, until the second worker has started the supervisor.
    let second;
    const gone = new Promise((resolve) => {
      Worker.prototype.emit = function (name, ...values) {
        if (name !== "exit" || second !== undefined) return emit.call(this, name, ...values);
        const listeners = this.listeners(name);
        setTimeout(() => {
          second = startWorker(Jobs, JOBS);
          resolve(() => listeners.forEach((listener) => listener(...values)));
        }, 20);
      };
    });
    const first = startWorker(Jobs, JOBS, { resourceLimits: { maxOldGenerationSizeMb: 32 } });
    console.log(await failureOf(() => run(first, "fillHeap")));
    (await gone)();
    console.log((await run(second, "echo", 2)).text);`);
  expect(lines).toEqual([expect.stringContaining("ran out of memory"), "2"]);
});
