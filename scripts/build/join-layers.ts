// Joins the compiled modules of the runtime into a few files. Node takes about a millisecond for each file, however small,
// and a worker pays that a second time. Other folders import a layer only through its index, which stays.
import { createHash } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { buildSync } from "esbuild";
import { type Plugin, rollup } from "rollup";
import { PROJECT_ROOT } from "../project.js";
import { DIST } from "./paths.js";

const built = (name: string): string => join(DIST, `${name}.js`);

/** The file that each layer goes in. Browsers never load "thread", and programs with no worker never load "worker". */
const CHUNKS: Readonly<Record<string, string>> = {
  channel: "core",
  "async-loop": "core",
  wire: "core",
  binding: "core",
  svc: "svc",
  vfs: "vfs",
  thread: "thread",
  link: "worker",
  worker: "worker",
};
/** It finds the tracer by a relative path, so the joined files go in its folder. */
const TRACE_SWITCH = built("entry/support/trace-switch");
/** These stay as files, and import the joined files directly. */
const ENTRIES = [
  ...Object.keys(CHUNKS).map((layer) => `${layer}/index`),
  "thread/join/index",
  "index",
  "entry/node",
  "entry/thread",
  "entry/worker",
  "entry/worker-node",
  "entry/codegen-v1",
  "entry/support/trace-switch",
].map(built);
/** These have no state. The runtime gets a copy, and the files stay for the toolchain, which loads no runtime. */
const COPIED = ["text/index", "files/own-module"].map(built);
const DISPOSE_SYMBOL = built("channel/handle/dispose-symbol");
/** Node starts a parser to import a CommonJS package, which costs as much as loading a whole layer of ours. */
const EMITTER_FOLDER = join(PROJECT_ROOT, "node_modules", "eventemitter3");
const EMITTER = join(EMITTER_FOLDER, "dist", "eventemitter3.esm.js");
/** What the runtime imports by a package's name. Node would search for each. */
const INLINED = new Map([
  ["eventemitter3", EMITTER],
  ["zirconia/codegen/v1", built("entry/codegen-v1")],
]);

function partsOf(file: string): string[] {
  return relative(DIST, file).split(sep);
}

function isJoined(file: string): boolean {
  return ENTRIES.includes(file) || COPIED.includes(file) || (partsOf(file)[0] ?? "") in CHUNKS;
}

function chunkOf(file: string): string | undefined {
  const [layer = "", part] = partsOf(file);
  if (file === EMITTER || file === TRACE_SWITCH || COPIED.includes(file)) return "core";
  // Node's hosts go in the one entry that imports them.
  return ENTRIES.includes(file) || (layer === "worker" && part === "node") ? undefined : CHUNKS[layer];
}

/** A script that runs the module's `main`, and holds all that it needs. */
function threadScript(name: string): string {
  const { outputFiles } = buildSync({
    stdin: { contents: `import { main } from "./${name}.js"; main();`, resolveDir: join(DIST, "thread", "lifecycle") },
    absWorkingDir: DIST,
    bundle: true,
    write: false,
    format: "iife",
    platform: "node",
    minifySyntax: true,
    minifyWhitespace: true,
    define: { "import.meta.url": '""' },
  });
  return outputFiles[0]?.text ?? "";
}

/** The modules that stand in for ours, or for a dependency's, in the build. */
function replacements(): Map<string, string> {
  const [boot, supervisor] = [threadScript("boot"), threadScript("supervisor")];
  const buildId = createHash("sha256").update(boot).update(supervisor).digest("hex").slice(0, 16);
  const scripts = `
export const bootScript = () => ${JSON.stringify(boot)};
export const supervisorScript = () => ${JSON.stringify(supervisor)};`;
  const licence = readFileSync(join(EMITTER_FOLDER, "LICENSE"), "utf8");
  return new Map([
    [built("thread/lifecycle/scripts"), scripts],
    [built("thread/join/build-id"), `export const BUILD_ID = "${buildId}";`],
    [EMITTER, `/*! eventemitter3\n${licence}*/\n${readFileSync(EMITTER, "utf8")}`],
  ]);
}

/**
 * V8 folds a module's own constants, functions and classes into hot code, but not those that the module exports. So a
 * joined file exports copies. Only its last lines change, and its source map stays right.
 */
const exportCopies: Plugin = {
  name: "export-copies",
  renderChunk(code, { isEntry }) {
    const [statement, list = ""] = /^export \{ (.*) \};$/m.exec(code) ?? [];
    if (isEntry || statement === undefined) return null;
    const variables = new Set(code.match(/(?<=^(?:let|var) )[\w$]+/gm));
    const lines = list.split(", ").map((item) => {
      const [local = "", name = local] = item.split(" as ");
      if (variables.has(local)) return `export { ${item} };`;
      return `const ${name}$copy = ${local}; export { ${name}$copy as ${name} };`;
    });
    return { code: code.replace(statement, () => lines.join("\n")), map: null };
  },
};

export async function joinLayers(): Promise<void> {
  const replaced = replacements();
  const joined = new Set(["thread/lifecycle/boot", "thread/lifecycle/supervisor"].map(built));

  const loadBuilt: Plugin = {
    name: "load-built",
    resolveId: (specifier) => INLINED.get(specifier) ?? null,
    load(file) {
      if (file !== EMITTER && !COPIED.includes(file)) joined.add(file);
      return replaced.get(file) ?? { code: readFileSync(file, "utf8"), map: readFileSync(`${file}.map`, "utf8") };
    },
  };

  const bundle = await rollup({
    input: Object.fromEntries(ENTRIES.map((file) => [relative(DIST, file).replace(/\.js$/, ""), file])),
    preserveEntrySignatures: "strict",
    // The helpers that tsc writes for `using` look at the top-level `this`.
    context: "undefined",
    treeshake: { moduleSideEffects: (file) => file === DISPOSE_SYMBOL || file === built("index") },
    external: (specifier, importer) => {
      if (importer === undefined || specifier === EMITTER || INLINED.has(specifier)) return false;
      return !/^\.|^[/\\]|^\w:\\/.test(specifier) || !isJoined(resolve(dirname(importer), specifier));
    },
    plugins: [loadBuilt, exportCopies],
  });

  for (const file of joined) for (const path of [file, `${file}.map`]) rmSync(path);
  await bundle.write({
    dir: DIST,
    sourcemap: true,
    sourcemapExcludeSources: true,
    chunkFileNames: "entry/support/[name].js",
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    manualChunks: chunkOf,
  });
}
