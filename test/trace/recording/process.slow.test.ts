import { describe, expect, test, vi } from "vitest";
import { startTracing } from "zirconia/trace";
import { tap } from "../../../src/binding/index.js";
import { tempFolder } from "../../files/temp-folder.js";
import { compiled, runNode } from "../../support/programs.js";
import { readPage } from "../support.js";
import { checkPageAfter, cli, REALM_LINES, RUN, SAID, told, tracedTo } from "./processes.js";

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

test("the page is written after an uncaught error", async () => {
  const { closed, check } = tracedTo("throw");
  expect(await closed).toMatchObject({ code: 1 });
  check();
});

test("Ctrl-C still ends a process that blocks, and leaves a page", () => checkPageAfter("SIGINT"));

describe("zirconia run and launch", () => {
  test("components on threads are named too", async () => {
    const { code, stderr } = await cli([...RUN, "--trace", "--trace-protocol", "!fuchsia.io"]).closed;
    expect([code, told(stderr)], stderr).toEqual([0, REALM_LINES]);
  });

  test("the variable and a filter by component work too", async () => {
    const { stderr } = await cli(RUN, { ZIRCONIA_TRACE: "1", ZIRCONIA_TRACE_COMPONENT: "vault" }).closed;
    expect(told(stderr)).toEqual(expect.arrayContaining(SAID));
    expect(told(stderr).filter((line) => !/vault →|→ vault/.test(line))).toEqual([]);
  });

  test("launch takes the flags, and a filter alone implies --trace", async () => {
    const launch = ["launch", "realm/meta/app.cml", "realm/meta/vault.cml", "test.trace.Vault"];
    expect(told((await cli([...launch, "--trace-protocol", "Vault"]).closed).stderr).slice(0, 2)).toEqual(SAID);
  });

  test.each([
    ["crash", 1],
    ["hang", 130],
  ])("the page is written after a %s", async (ending, code) => {
    const out = tempFolder()("trace.html");
    const flags = ["--trace", "--trace-out", out, "--stop-timeout", "50"];
    const { child, output, closed } = cli([...RUN, ...flags], { ENDING: ending });
    await vi.waitFor(() => expect(output.stderr).toContain("NOT_FOUND"), { timeout: 30_000 });
    if (ending === "hang") child.kill("SIGINT");
    expect(await closed).toMatchObject({ code });
    expect(readPage(out).events).toContainEqual(expect.objectContaining({ kind: "reply", from: "vault", to: "app" }));
  });

  test("--trace-out will not take a manifest for its page", async () => {
    const { code, stderr } = await cli([...RUN, "--trace-out", "realm/meta/app.cml"]).closed;
    expect([code, stderr]).toEqual([2, expect.stringContaining("ends in .html")]);
  });
});
