// Loads TypeScript through tsx. Node's own type stripping refuses much that tsx takes, and is no quicker once tsx has
// cached a file.
import { IS_SOURCE } from "../../files/own-module.js";
import { resolveFrom } from "./resolve.js";

/** A module hook that loads .ts files as ES modules. It suits both kinds of hook: those that await, and the others. */
const FORMAT_HOOK = `export function resolve(specifier, context, next) {
  const asModule = (found) => /\\.tsx?$/.test(new URL(found.url).pathname) ? { ...found, format: "module" } : found;
  const found = next(specifier, context);
  if (context.conditions?.includes?.("require")) return found;
  return found.then ? found.then(asModule) : asModule(found);
}`;

let tsxRegistered: Promise<void> | undefined;
let formatHooked: Promise<void> | undefined;
let requireHooked: Promise<void> | undefined;

/** Registers the loaders that the module at `url` needs. Under tsx, even JavaScript may import TypeScript. */
export async function prepareForTypeScript(url: string, packageUrl: string | undefined): Promise<void> {
  const extension = extensionOf(url);
  if (extension === undefined && !runsUnderTsx()) return;
  const bases = [packageUrl, url];
  // The source of this package cannot have loaded without tsx.
  if (!IS_SOURCE) {
    tsxRegistered ??= importTsx("esm", bases).then((tsx) => void tsx.register());
    await tsxRegistered;
  }
  if (extension === "cts") {
    requireHooked ??= hookRequire(bases);
    await requireHooked;
  } else if (extension !== undefined && !isInModulePackage(new URL(url))) {
    // As CommonJS, the module would get a second copy of this package, if it loaded at all.
    formatHooked ??= hookFormat();
    await formatHooked;
  }
}

/** Undefined unless the file is TypeScript. */
export function extensionOf(url: string): string | undefined {
  return /^file:[^?#]*\.([cm]?ts|tsx)($|[?#])/.exec(url)?.[1];
}

function runsUnderTsx(): boolean {
  return process.execArgv.some((flag) => /(^|[=/\\])tsx($|[/\\])/.test(flag));
}

/** The name is computed, so that a bundler leaves tsx out. */
async function importTsx(kind: "esm" | "cjs", bases: (string | undefined)[]): Promise<{ register(): unknown }> {
  const found = resolveFrom(bases, `tsx/${kind}/api`);
  if (found === undefined) {
    throw new Error(`cannot load ${bases.at(-1)} without tsx: install tsx, or compile the module to JavaScript`);
  }
  // The file that `require` finds cannot register itself on Node 20.
  return import(found.replace(/\.cjs$/, ".mjs"));
}

function isInModulePackage(file: URL): boolean {
  const { existsSync, readFileSync } = process.getBuiltinModule("node:fs");
  let manifest = new URL("package.json", file);
  while (!existsSync(manifest)) {
    const above = new URL("../package.json", manifest);
    if (above.href === manifest.href) return false;
    manifest = above;
  }
  // Not parsed: a wrong guess costs little, and Node has the better error for a broken file.
  return /"type"\s*:\s*"module"/.test(readFileSync(manifest, "utf8"));
}

async function hookFormat(): Promise<void> {
  const hookUrl = `data:text/javascript,${encodeURIComponent(FORMAT_HOOK)}`;
  const nodeModule = process.getBuiltinModule("node:module");
  // Where Node has these hooks, tsx may use them, and ours must run before tsx's.
  const { registerHooks } = nodeModule as { registerHooks?: (hooks: unknown) => void };
  if (registerHooks === undefined) nodeModule.register(hookUrl);
  else registerHooks(await import(hookUrl));
}

/** Lets `require` load TypeScript. JavaScript stays with Node, since tsx would make a CommonJS copy of this package. */
async function hookRequire(bases: (string | undefined)[]): Promise<void> {
  const tsx = await importTsx("cjs", bases);
  const { extensions } = process.getBuiltinModule("node:module").createRequire(bases.at(-1) as string);
  const { ".js": loadJavaScript, ".mjs": loadEsModule = loadJavaScript } = extensions;
  tsx.register();
  Object.assign(extensions, { ".cts": extensions[".js"], ".js": loadJavaScript, ".mjs": loadEsModule });
}
