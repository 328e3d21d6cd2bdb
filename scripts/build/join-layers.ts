// Joins the compiled modules of each runtime layer into one file. Node loads modules one by one, so this more than halves
// the time to import the package. Other folders import a layer only through its index, which stays.
import { createHash } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { buildSync } from "esbuild";
import { type Plugin, rollup } from "rollup";
import { PROJECT_ROOT } from "../project.js";
import { DIST } from "./paths.js";

const built = (name: string): string => join(DIST, `${name}.js`);

const LAYERS = ["channel", "async-loop", "wire", "binding", "svc", "vfs", "link", "thread", "worker"];
/** The parts of the thread layer that only a thread which spawns others needs. They go in a file of their own. */
const SPAWNING_PARTS = ["lifecycle", "load"];
/** These stay as files, and import the joined layers directly. */
const ENTRIES = [
  ...LAYERS.map((layer) => `${layer}/index`),
  "thread/join/index",
  "worker/node/index",
  "index",
  "entry/node",
  "entry/thread",
  "entry/worker",
  "entry/worker-node",
  "entry/codegen-v1",
  "entry/support/trace-switch",
].map(built);
/** package.json names this file as one with a side effect, so it has to stay a file. */
const DISPOSE_SYMBOL = built("channel/handle/dispose-symbol");
/** Node starts a parser to import a CommonJS package, which costs as much as loading a whole layer of ours. */
const EMITTER_FOLDER = join(PROJECT_ROOT, "node_modules", "eventemitter3");
const EMITTER = join(EMITTER_FOLDER, "dist", "eventemitter3.esm.js");

function partsOf(file: string): string[] {
  return relative(DIST, file).split(sep);
}

function isJoined(file: string): boolean {
  return ENTRIES.includes(file) || (file !== DISPOSE_SYMBOL && LAYERS.includes(partsOf(file)[0] ?? ""));
}

function chunkOf(file: string): string | undefined {
  if (ENTRIES.includes(file)) return undefined;
  if (file === EMITTER) return "binding/bundle";
  const [layer, part = ""] = partsOf(file);
  // Browsers load the rest of this layer.
  if (layer === "worker" && part === "node") return "worker/node/bundle";
  return layer === "thread" && SPAWNING_PARTS.includes(part) ? "thread/spawn-bundle" : `${layer}/bundle`;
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

export async function joinLayers(): Promise<void> {
  const replaced = replacements();
  const joined = new Set(["thread/lifecycle/boot", "thread/lifecycle/supervisor"].map(built));

  const loadBuilt: Plugin = {
    name: "load-built",
    resolveId: (specifier) => (specifier === "eventemitter3" ? EMITTER : null),
    load(file) {
      if (file !== EMITTER) joined.add(file);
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
      if (importer === undefined || specifier === "eventemitter3" || specifier === EMITTER) return false;
      return !/^\.|^[/\\]|^\w:\\/.test(specifier) || !isJoined(resolve(dirname(importer), specifier));
    },
    plugins: [loadBuilt],
  });

  for (const file of joined) for (const path of [file, `${file}.map`]) rmSync(path);
  await bundle.write({
    dir: DIST,
    sourcemap: true,
    sourcemapExcludeSources: true,
    chunkFileNames: "[name].js",
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    manualChunks: chunkOf,
  });
}
