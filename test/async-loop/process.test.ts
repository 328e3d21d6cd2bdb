import { expect, test } from "vitest";
import { runModule } from "../support/programs.js";

const start = (body: string, before = "") =>
  runModule(`${before}\nconst { Channel, Loop, Signals, ZxEvent } = await import("zirconia");\n${body}`, [
    "--expose-gc",
  ]);

async function run(body: string, before = "") {
  const { code, stdout, stderr } = await start(body, before);
  expect(code, stderr).toBe(0);
  return stdout.trim();
}

test("the process exits when nothing could wake a loop, and not before", async () => {
  const output = await run(`
    const [a, b] = Channel.create();
    Loop.default.wait(b, Signals.READABLE, () => console.log("read"));
    Loop.default.wait(a, Signals.READABLE, () => console.log("never"));
    a.wait(Signals.READABLE);
    b.wait(Signals.READABLE, { timeout: 3_600_000 });
    new Loop().postDelayed(() => console.log("never"), 3_600_000);
    const late = Loop.default.postDelayed(() => console.log("never"), 3_600_000);
    Loop.default.postDelayed(() => { a.write(new Uint8Array(1)); late.cancel(); }, 30);
  `);
  expect(output).toBe("read");
});

test("run keeps the process alive until quit", async () => {
  const output = await run(`
    const loop = new Loop();
    setTimeout(() => loop.quit(), 30).unref();
    await loop.run();
    console.log("quit");
  `);
  expect(output).toBe("quit");
});

test("an error that no onError takes ends the process", async () => {
  const failed = await start(`Loop.default.post(() => { throw new Error("from" + " a task"); });`);
  expect(failed).toMatchObject({ code: 1, stderr: expect.stringContaining("from a task") });
});

test("an idle loop that nobody holds is collected", async () => {
  const output = await run(`
    const ref = (() => {
      const loop = new Loop({ autoRun: true });
      loop.post(() => {});
      return new WeakRef(loop);
    })();
    await new Promise((resolve) => setTimeout(resolve, 1));
    gc();
    console.log(ref.deref() === undefined);
  `);
  expect(output).toBe("true");
});

test.each([
  ["node:test", 'import { mock } from "node:test"; mock.timers.enable();'],
  ["Sinon", 'import timers from "@sinonjs/fake-timers"; timers.install({ toNotFake: ["nextTick"] });'],
  ["a stub of performance.now", "performance.now = () => 0;"],
])("loops and timeouts keep real time when %s has faked it before the import", async (_, fake) => {
  const body = `
    for (let count = 0; count < 200; count++) await new Promise((resolve) => Loop.default.post(resolve));
    const never = Loop.default.postDelayed(() => console.log("never"), 3_600_000);
    await new Promise((resolve) => Loop.default.postDelayed(resolve, 2));
    never.cancel();
    const event = ZxEvent.create();
    await event.wait(Signals.SIGNALED, { timeout: 2 }).catch((error) => console.log(error.status));
    try { event.waitSync(Signals.SIGNALED, { timeout: 2 }); } catch (error) { console.log(error.status); }
  `;
  expect(await run(body, fake)).toBe("-21\n-21");
});

test("a job that was made before the first store sees none, and what it enters reaches no later job", async () => {
  const output = await run(`
    const storage = new (await import("node:async_hooks")).AsyncLocalStorage();
    const loop = new Loop();
    for (const name of ["first", "second"]) {
      loop.post(() => {
        console.log(storage.getStore());
        storage.enterWith(name);
      });
    }
    storage.run("waker", () => {
      loop.runUntilIdle();
      console.log(storage.getStore());
    });
  `);
  expect(output.split("\n")).toEqual(["undefined", "undefined", "waker"]);
});
