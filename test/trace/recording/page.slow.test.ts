import { expect, test } from "vitest";
import { startTracing } from "zirconia/trace";
import { tap } from "../../../src/binding/index.js";
import { tempFolder } from "../../files/temp-folder.js";
import { compiled, runNode } from "../../support/programs.js";
import { readPage } from "../support.js";

test("a page stops at its limit, and says so", () => {
  const out = tempFolder()("trace.html");
  const trace = startTracing({ out });
  for (let count = 0; count < 250_010; count++) tap.routeFailed("a", "b", "c");
  trace.stop();
  const { data } = readPage(out);
  expect([data.rows.length, data.truncated]).toEqual([250_000, true]);
});

test("ZIRCONIA_TRACE works under tsx, which loads the tracer with a second copy of the runtime", async () => {
  const { stderr } = await runNode(["--import=tsx", compiled("test/trace/scripts/one-thread.js")], {
    env: { ZIRCONIA_TRACE: "1" },
  });
  expect(stderr).toMatch(/request .*Vault.Say +\{ text: "hello" \}.*\n.*reply .* after/);
});

test("the page outlives a kill also when the package runs from its sources", async () => {
  const out = tempFolder()("trace.html");
  const script = 'await import("zirconia"); process.kill(process.pid, "SIGKILL");';
  const flags = ["--conditions=zirconia-source", "--import=tsx", "--input-type=module"];
  const { stderr } = await runNode([...flags, "--eval", script], { env: { ZIRCONIA_TRACE_OUT: out } });
  expect(stderr).toBe(`Wrote a trace of 0 events to ${out}.\n`);
  expect(readPage(out).events).toEqual([]);
});
