// A worker with a timer never ends, so only a warning can tell its author that it forgot `serve`.
import { expect, test } from "vitest";
import { compiled, runModule } from "../support/programs.js";

const BUSY = "data:text/javascript,setInterval(() => {}, 1000)";

const callFrom = (start: string, source: string) =>
  runModule(`
    import { ${start} as start } from "zirconia/worker";
    import { Plain } from "${compiled("test/worker/gen/test.worker.ts")}";
    const plain = start(Plain, ${source});
    try { await plain.echo({ text: "" }, { timeout: 15_000 }); } catch {}
    await plain.$.kill();
  `);

test.concurrent("startWorker warns of a child process that does not serve", async () => {
  const { stderr } = await callFrom(
    "startWorker",
    `() => process.getBuiltinModule("node:child_process").spawn(process.execPath, ["-e", "setInterval(() => {}, 1000)"])`,
  );
  expect(stderr).toContain("has not called serve(), and calls wait until it does");
});

test.concurrent.each(["startWorker", "startWorkerSync"])("%s warns of a thread that does not serve", async (start) => {
  const { stderr } = await callFrom(start, `new URL("${BUSY}")`);
  expect(stderr).toContain("has not called serve(), and calls wait until it does");
});
