// Tracing as users meet it: the built package, in a process of its own, under plain Node.

import { join } from "node:path";
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import { PROJECT_ROOT } from "../../../scripts/project.js";
import { tempFolder } from "../../files/temp-folder.js";
import { readPage } from "../support.js";
import { checkPageAfter, cli, node, REALM_LINES, RUN, SAY, told, tracedTo } from "./processes.js";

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
  const { metafile, outputFiles } = await build({
    entryPoints,
    bundle: true,
    format: "esm",
    write: false,
    metafile: true,
  });
  const inputs = Object.keys(metafile.inputs);
  expect(outputFiles[0].text).toContain("function bindClient");
  expect(inputs.filter((path) => path.includes("dist/trace/"))).toEqual([]);
});

describe("the page is written whole, and nothing else is left", () => {
  test("after process.exit", async () => {
    const { closed, check } = tracedTo("exit");
    expect(await closed).toMatchObject({ code: 3 });
    check();
  });

  test("after a SIGKILL", () => checkPageAfter("SIGKILL"));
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
    'close doomed main the server is gone: thread "doomed" was killed',
  ]);
});

test("zirconia run names components, and tells of failed routes", async () => {
  const { code, stderr } = await cli([...RUN, "--inline", "--trace", "--trace-protocol", "!fuchsia.io"]).closed;
  expect([code, told(stderr)], stderr).toEqual([0, REALM_LINES]);
});
