import { expect, test } from "vitest";
import { runScript } from "../channel/support.js";

const run = (body: string) => runScript(`import { Channel, Loop, Signals, ZxEvent } from "./src/index.ts";\n${body}`);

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
  const failed = run(`Loop.default.post(() => { throw new Error("from" + " a task"); });`);
  await expect(failed).rejects.toMatchObject({ code: 1, stderr: expect.stringContaining("from a task") });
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

test("a loop goes on under load when node:test has faked timers before the import", async () => {
  const output = await runScript(`
    import { mock } from "node:test";
    mock.timers.enable({ apis: ["setImmediate"] });
    const { Loop } = await import("./src/index.ts");
    for (let count = 0; count < 200; count++) await new Promise((resolve) => Loop.default.post(resolve));
    console.log("done");
  `);
  expect(output).toBe("done");
});
