const { mkdirSync, mkdtempSync, readFileSync, writeFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Binding, bindSyncClient, createEndpoints } = require("zirconia");
const { compile, compileStrings, generate, readIr, writeIr } = require("zirconia/compiler");
const { loadManifest } = require("zirconia/component");
const { Lookup } = require("zirconia/intl");
const { startTracing } = require("zirconia/trace");
const { Echo } = require("../commonjs/gen/example.echo.cjs");

const folder = mkdtempSync(join(__dirname, "files-"));

function write(name, text) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), text);
}

test("the compiler gives a method its ordinal", () => {
  const text = readFileSync(join(__dirname, "../echo.fidl"), "utf8");
  const { ir } = compile({ libraries: [{ files: [{ name: "echo.fidl", text }] }] });
  const [module] = generate([readIr(writeIr(ir))], { language: "cjs" });
  expect(module.text).toBe(readFileSync(join(__dirname, "../commonjs/gen", module.name), "utf8"));
});

test("strings are compiled, looked up and formatted", () => {
  write("res/strings.xml", '<resources><string name="hi">Grüß dich, {name}</string></resources>');
  const { files } = compileStrings(join(folder, "res"), { sourceLocale: "de", library: "texts", language: "cjs" });
  for (const { path, content } of files) write(join("gen", path), content);
  const { MessageIds } = require(join(folder, "gen/texts.cjs"));
  const lookup = Lookup.create(["de-AT"], { dataDir: pathToFileURL(join(folder, "gen")) }).value;
  expect(lookup.format(MessageIds.HI, { name: "Ada" })).toStrictEqual({ ok: true, value: "Grüß dich, Ada" });
});

test("a missing manifest is reported as missing", () => {
  expect(() => loadManifest(pathToFileURL(join(folder, "none.cml")))).toThrow("no such file or folder");
});

test("a trace shows a call", () => {
  const trace = startTracing({ out: join(folder, "trace.html") });
  const { clientEnd, serverEnd } = createEndpoints(Echo);
  new Binding(Echo, { echoString: () => ({ response: "the traced reply" }), sendString() {} }).bind(serverEnd);
  bindSyncClient(Echo, clientEnd).echoString({ value: "" });
  trace.stop();
  expect(readFileSync(join(folder, "trace.html"), "utf8")).toContain("the traced reply");
});
