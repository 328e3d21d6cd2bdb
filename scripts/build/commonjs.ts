// Writes a .cjs file beside each built module, for loaders that cannot `require` an ES module, such as Jest's. Node can,
// so package.json gives it the ES modules either way, and a process has one copy of the runtime.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, relative, resolve, sep } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { PROJECT_ROOT } from "../project.js";
import { DIST } from "./paths.js";

const VENDOR = join(DIST, "vendor");

const COMMON = {
  absWorkingDir: PROJECT_ROOT,
  bundle: true,
  format: "cjs",
  platform: "node",
  outExtension: { ".js": ".cjs" },
  logLevel: "warning",
} satisfies BuildOptions;

/** Stands in for `import.meta.url`. A bundler may bring these files to a browser, which has no such module or name. */
const MODULE_URL = `
const url = /* @__PURE__ */ (() => globalThis.process?.getBuiltinModule?.("node:url").pathToFileURL(__filename).href)();
export { url as "import.meta.url" };`;

export async function writeCommonJs(): Promise<void> {
  const modules = readdirSync(DIST, { recursive: true, encoding: "utf8" }).filter(
    (name) => name.endsWith(".js") && !name.startsWith(`cli${sep}`),
  );
  const esmOnly = new Set<string>();
  await build({
    ...COMMON,
    entryPoints: modules.map((name) => join(DIST, name)),
    outdir: DIST,
    // Jest has `import()` only under a flag, so it becomes `require`.
    supported: { "dynamic-import": false },
    define: { "import.meta.resolve": "undefined" },
    inject: ["module-url"],
    plugins: [requireTwins(esmOnly)],
  });
  await writeVendored([...esmOnly]);
}

/** Leaves each import out of the file, and points it at CommonJS. Adds the dependencies that have none to `esmOnly`. */
function requireTwins(esmOnly: Set<string>): Plugin {
  return {
    name: "require-twins",
    setup({ onResolve, onLoad }): void {
      onResolve({ filter: /^module-url$/ }, ({ path }) => ({ path, namespace: "stand-in", sideEffects: false }));
      onLoad({ filter: /^/, namespace: "stand-in" }, () => ({ contents: MODULE_URL }));
      onResolve({ filter: /^/ }, ({ path, kind, resolveDir }) => {
        // Had esbuild found the file and its package.json, a default import would ignore `__esModule`, as Node's does.
        if (kind === "entry-point") return { path };
        if (path.startsWith(".")) return { path: path.replace(/\.js$/, ".cjs"), external: true };
        if (/^(node:|zirconia($|\/))/.test(path) || !isEsmOnly(path)) return { path, external: true };
        esmOnly.add(path);
        const copy = relative(resolveDir, join(VENDOR, `${vendoredName(path)}.cjs`));
        return { path: `./${copy.replaceAll(sep, "/")}`, external: true };
      });
    },
  };
}

function isEsmOnly(specifier: string): boolean {
  const file = createRequire(import.meta.url).resolve(specifier);
  return file.endsWith(".mjs") || (file.endsWith(".js") && manifestOf(packageFolderOf(file)).type === "module");
}

function vendoredName(specifier: string): string {
  return specifier.replace(/^@|\.js$/g, "").replaceAll("/", "-");
}

/** Each copy holds all that it imports, under the licences of those packages. */
async function writeVendored(specifiers: string[]): Promise<void> {
  const { metafile } = await build({
    ...COMMON,
    entryPoints: specifiers.map((specifier) => ({ in: specifier, out: vendoredName(specifier) })),
    outdir: VENDOR,
    metafile: true,
  });
  const folders = new Set(Object.keys(metafile.inputs).map((path) => packageFolderOf(resolve(PROJECT_ROOT, path))));
  writeFileSync(join(VENDOR, "LICENSES.txt"), [...folders].sort().map(licenceOf).join("\n\n"));
}

function licenceOf(folder: string): string {
  const { name, version } = manifestOf(folder);
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (file === undefined) throw new Error(`${name} cannot be copied into the build: ${folder} has no licence file`);
  return `${name} ${version}\n\n${readFileSync(join(folder, file), "utf8")}`;
}

function packageFolderOf(file: string): string {
  return /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0] ?? PROJECT_ROOT;
}

function manifestOf(folder: string): { name: string; version: string; type?: string } {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}
