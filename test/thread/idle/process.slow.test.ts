// Processes that must sit through real time: a slow start, a signal, or many runs of a race.
import { expect, test } from "vitest";
import { moduleOf, runWithLab } from "./programs.js";

// Later versions of Node abort the whole process for such a heap, with any worker.
test.runIf(process.version.startsWith("v20"))(
  "a worker with no room to start is the cause of a blocking call's error",
  async () => {
    const { stdout } = await runWithLab(`
    const client = bindSyncClient(Lab, startLab({ resourceLimits: { maxOldGenerationSizeMb: 1 } }));
    try { client.echo({ text: "" }); } catch (error) { console.log(error.message); }`);
    expect(stdout).toMatch(/thread "lab.js" ran out of memory/);
  },
);

const INTERRUPTED = `
  spawn(${moduleOf("() => void setInterval(() => process.kill(process.pid, 'SIGINT'), 700)")}, { handles: [Channel.create()[0]] });
  spawn(${moduleOf("() => void setInterval(() => {}, 1000)")}, { handles: [serverEnd] });
  try { bindSyncClient(Lab, clientEnd).echo({ text: "" }); } catch (error) { console.log(error.message); }
  process.exit(1);`;

test("a SIGINT listener runs during a blocking call", async () => {
  expect((await runWithLab(`process.on("SIGINT", () => process.exit(130)); ${INTERRUPTED}`)).code).toBe(130);
});

test("a second SIGINT fails the call", async () => {
  const { stdout } = await runWithLab(`process.on("SIGINT", () => console.log("heard")); ${INTERRUPTED}`);
  expect(stdout).toMatch(/^heard\nheard\n.*second SIGINT.*CANCELED/);
});

test.each([
  ["a port", "const { port1, port2 } = new MessageChannel(); port1.on('message', work).unref(); port2.postMessage(0)"],
  ["Atomics.waitAsync", "Atomics.waitAsync(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50).value.then(work)"],
  [
    "a timer, and which then computes",
    "setTimeout(() => { Atomics.store(flag, 0, 1); Atomics.wait(flag, 0, 1, 1200); console.log('done') }, 50).unref()",
  ],
])("a worker that was woken by %s keeps the process alive", async (_, wake) => {
  const { stdout } = await runWithLab(`
    const flag = new Int32Array(new SharedArrayBuffer(4));
    spawn(${moduleOf(`([end], flag) => {
      const work = () => { setTimeout(() => console.log("done"), 1200); Atomics.store(flag, 0, 1); };
      end.channel.wait(1);
      process.once("beforeExit", () => { ${wake} });
    }`)}, { handles: [serverEnd], args: flag });
    while (Atomics.load(flag, 0) === 0) await delay(5);`);
  expect(stdout).toBe("done\n");
});

test("a crash is always printed, although the caller's error ends the process at once", async () => {
  for (let run = 0; run < 10; run++) {
    const { stderr } = await runWithLab(`bindSyncClient(Lab, startLab()).run({ script: "throwLater", handles: [] });`);
    expect(stderr).toMatch(/Thread "lab.js" failed: RangeError: out of hand/);
  }
});
