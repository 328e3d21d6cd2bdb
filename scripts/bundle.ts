// Joins the compiled modules of each runtime layer into one file. Node loads modules one by one, so this more than halves
// the time to import the package. Other folders import a layer only through its index, which stays.
import { readFileSync, rmSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { rollup } from "rollup";
import { PROJECT_ROOT } from "./project.js";

const DIST = join(PROJECT_ROOT, "dist");
const LAYERS = ["channel", "async-loop", "wire", "binding", "svc", "thread"];
/** Threads start from these files, by name. */
const THREAD_ENTRIES = ["worker", "supervisor"];
/** package.json names this file as the one with a side effect, so it has to stay a file. */
const SIDE_EFFECT = join(DIST, "channel", "handle", "dispose-symbol.js");

const input = Object.fromEntries([
  ...LAYERS.map((layer) => [`${layer}/index`, join(DIST, layer, "index.js")]),
  ...THREAD_ENTRIES.map((name) => [`thread/${name}`, join(DIST, "thread", "lifecycle", `${name}.js`)]),
]);

function layerOf(file: string): string {
  return relative(DIST, file).split(sep)[0] ?? "";
}

const joined: string[] = [];
const bundle = await rollup({
  input,
  preserveEntrySignatures: "strict",
  treeshake: { moduleSideEffects: (file) => file === SIDE_EFFECT },
  external: (specifier, importer) => {
    if (importer === undefined) return false;
    const file = resolve(dirname(importer), specifier);
    return !/^\.|^[/\\]|^\w:\\/.test(specifier) || file === SIDE_EFFECT || !LAYERS.includes(layerOf(file));
  },
  plugins: [
    {
      name: "source-maps",
      load: (file) => {
        joined.push(file, `${file}.map`);
        return { code: readFileSync(file, "utf8"), map: readFileSync(`${file}.map`, "utf8") };
      },
    },
  ],
});

for (const file of joined) rmSync(file);
await bundle.write({
  dir: DIST,
  sourcemap: true,
  sourcemapExcludeSources: true,
  chunkFileNames: "[name].js",
  hoistTransitiveImports: false,
  minifyInternalExports: false,
  manualChunks: (file) => (Object.values(input).includes(file) ? undefined : `${layerOf(file)}/bundle`),
});
