// Tracing as users meet it: the built package, in a process of its own, under plain Node.

import { spawn } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { PROJECT_ROOT } from "../../../scripts/project.js";
import { listing, tempFolder } from "../../files/temp-folder.js";
import { CLI, compiled } from "../../support/programs.js";
import { readPage } from "../support.js";

const project = fileURLToPath(compiled("test/trace/scripts"));

function node(args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, args, { cwd: project, env: { ...process.env, NO_COLOR: "1", ...env } });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const closed = new Promise((resolve) => child.on("close", (code, signal) => resolve({ code, signal, ...output })));
  return { child, output, closed };
}

const SAY = /request +main:client → main:server +test.trace\/Vault.Say +\{ text: "hello" \}/;

describe("ZIRCONIA_TRACE", () => {
  test.each([
    ["node", ["one-thread.js"]],
    ["require", ["--input-type=commonjs", "--eval", 'require("./one-thread.js")']],
  ])("traces a script under %s, with no preload", async (_, args) => {
    const { code, stdout, stderr } = await node(args, { ZIRCONIA_TRACE: "1" }).closed;
    expect([code, stdout]).toEqual([0, "hello\n"]);
    expect(stderr.trimEnd().split("\n")).toEqual([expect.stringMatching(SAY), expect.stringMatching(/reply .* after/)]);
  });

  test.each([{ ZIRCONIA_TRACE: "0" }, { ZIRCONIA_TRACE: "1", ZIRCONIA_TRACE_PROTOCOL: "Other,Echo" }])(
    "%j prints nothing",
    async (env) => {
      expect(await node(["one-thread.js"], env).closed).toMatchObject({ code: 0, stdout: "hello\n", stderr: "" });
    },
  );

  test("a page that cannot be written does not stop the script", async () => {
    const result = await node(["one-thread.js"], { ZIRCONIA_TRACE_OUT: "server.js" }).closed;
    expect(result).toMatchObject({ code: 0, stdout: "hello\n", stderr: expect.stringContaining("must end in .html") });
  });
});

test("a bundle of the main entry has nothing of the tracer", async () => {
  const entryPoints = [join(PROJECT_ROOT, "dist/index.js")];
  const { metafile } = await build({ entryPoints, bundle: true, format: "esm", write: false, metafile: true });
  const inputs = Object.keys(metafile.inputs);
  expect(inputs).toContainEqual(expect.stringContaining("dist/binding/"));
  expect(inputs.filter((path) => path.includes("dist/trace/"))).toEqual([]);
});

describe("the page is written whole, and nothing else is left", () => {
  function tracedTo(ending: string) {
    const path = tempFolder();
    const env = { ZIRCONIA_TRACE: "1", ZIRCONIA_TRACE_OUT: path("trace.html"), TMPDIR: path() };
    const check = () => {
      expect(listing(path())).toEqual(["trace.html"]);
      expect(readPage(path("trace.html")).events.map(({ kind }) => kind)).toEqual(["request", "reply"]);
    };
    return { ...node(["one-thread.js", ending], env), check };
  }

  test.each([
    ["exit", 3],
    ["throw", 1],
  ])("after a %s", async (ending, code) => {
    const { closed, check } = tracedTo(ending);
    expect(await closed).toMatchObject({ code });
    check();
  });

  test.each(["SIGINT", "SIGKILL"] as const)("after a %s, which still ends a process that blocks", async (signal) => {
    const { child, output, closed, check } = tracedTo("block");
    await vi.waitFor(() => expect(output.stdout).toBe("hello\n"), { timeout: 30_000 });
    await vi.waitFor(() => expect(output.stderr).toMatch(SAY), { timeout: 30_000 });
    child.kill(signal);
    expect(await closed).toMatchObject({ signal });
    check();
  });
});

test("threads are traced, also grandchildren and one that is killed", async () => {
  const out = tempFolder()("trace.html");
  const { code, stdout, stderr } = await node(["threads.js"], { ZIRCONIA_TRACE: "1", ZIRCONIA_TRACE_OUT: out }).closed;
  expect([code, stdout], stderr).toEqual([0, "PEER_CLOSED\n"]);
  expect(stderr).toMatch(/reply +grandchild → main .*"deep".* after \d/);
  const told = readPage(out).events.map(({ kind, from, to, text }) => `${kind} ${from} ${to} ${text}`);
  expect(told).toEqual([
    'request main grandchild { text: "deep" }',
    'reply grandchild main { text: "deep" }',
    "close main grandchild the client was closed",
    'request main doomed { text: "first" }',
    'reply doomed main { text: "first" }',
    'request main doomed { text: "last words" }',
    'event doomed main { text: "last words" }',
    expect.stringMatching(/^request main doomed /),
    "close doomed main the server is gone",
  ]);
});

describe("zirconia run and launch", () => {
  const cli = (args: string[], env?) => node([CLI, ...args], env);
  const RUN = ["run", "realm/meta/root.cml", "--start", "app"];
  const told = (stderr: string) =>
    [...stderr.matchAll(/^ *[\d.]+ {2}(?!queued|close)(\w+) +(.+?) {2}(\S+)/gm)].map((match) =>
      match.slice(1).join(" "),
    );
  const SAID = ["request app → vault test.trace/Vault.Say", "reply vault → app test.trace/Vault.Say"];

  test.each([[[]], [["--inline"]]])("%j names components, and tells of failed routes", async (flags) => {
    const { code, stderr } = await cli([...RUN, ...flags, "--trace", "--trace-protocol", "!fuchsia.io"]).closed;
    expect(code, stderr).toBe(0);
    expect(told(stderr)).toEqual([
      ...SAID,
      "route app test.trace.Missing",
      "epitaph component_manager → app test.trace/Vault",
    ]);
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
