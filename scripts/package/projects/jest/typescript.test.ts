// Babel compiles this file, the generated module and zirconia's own files.
import { join } from "node:path";
import { startWorker } from "zirconia/worker";
import { Echo } from "../types/gen/example.echo";

test("a test in TypeScript calls a worker in TypeScript", async () => {
  const echo = startWorker(Echo, join(__dirname, "../modules/served.ts"));
  expect(await echo.echoString({ value: "hello" })).toStrictEqual({ response: "HELLO" });
  await echo.$.close();
});
