// Imports users' modules, TypeScript included, whichever way the process was started.
import { existsSync, readFileSync } from "node:fs";
import nodeModule from "node:module";

/** Whether this copy of the package is the TypeScript source, which cannot have loaded without a loader. */
export const IS_SOURCE: boolean = isTypeScript(import.meta.url);

/** A module hook that loads .ts files as ES modules. It suits both kinds of hook: those that await, and the others. */
const FORMAT_HOOK = `export function resolve(specifier, context, next) {
  const asModule = (found) => /\\.tsx?$/.test(new URL(found.url).pathname) ? { ...found, format: "module" } : found;
  const found = next(specifier, context);
  if (context.conditions?.includes?.("require")) return found;
  return found.then ? found.then(asModule) : asModule(found);
}`;

let tsxLoaded: Promise<unknown> | undefined;
let formatHooked: Promise<void> | undefined;

/** Imports a module, first loading tsx if the module is TypeScript or the process runs under tsx. */
export async function importModule(url: string): Promise<Record<string, unknown>> {
  if (!IS_SOURCE && (isTypeScript(url) || process.execArgv.some((flag) => /(^|[=/\\])tsx($|[/\\])/.test(flag)))) {
    tsxLoaded ??= import("tsx/esm/api").then((tsx) => tsx.register());
    await tsxLoaded;
  }
  // As CommonJS, the module would get a second copy of this package, if it loaded at all.
  if (isTypeScript(url) && !isInModulePackage(new URL(url))) {
    formatHooked ??= hookFormat();
    await formatHooked;
  }
  try {
    return await import(url);
  } catch (error) {
    addAdvice(error, url);
    throw error;
  }
}

/** Node says which module is missing, but not the two usual reasons. */
function addAdvice(error: unknown, entry: string): void {
  if (!(error instanceof Error && "code" in error && error.code === "ERR_MODULE_NOT_FOUND")) return;
  const missing = "url" in error ? String(error.url) : "";
  let advice: string;
  if (missing === entry)
    advice = 'a path starts at the working folder; for one beside your module, use new URL("./NAME", import.meta.url)';
  else if (/\/gen(erated)?\/[^/]*$/.test(missing)) advice = 'if it comes from a FIDL library, run "zirconia gen" first';
  else return;
  // Inline components get the same error each time that they start.
  if (error.message.endsWith(advice)) return;
  const { message, stack = "" } = error;
  error.message = `${message}; ${advice}`;
  error.stack = stack.replace(message, () => error.message);
}

function isTypeScript(url: string): boolean {
  return /^file:[^?#]*\.(m?ts|tsx)($|[?#])/.test(url);
}

function isInModulePackage(file: URL): boolean {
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
  // Where Node has these hooks, tsx may use them, and ours must run before tsx's.
  const { registerHooks } = nodeModule as { registerHooks?: (hooks: unknown) => void };
  if (registerHooks === undefined) nodeModule.register(hookUrl);
  else registerHooks(await import(hookUrl));
}
