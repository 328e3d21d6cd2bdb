// Imports users' modules, TypeScript and CommonJS included, whichever way the process was started.
import { IS_COMMONJS } from "../../files/own-module.js";
import { extensionOf, prepareForTypeScript } from "./typescript.js";

/**
 * Imports a module, first loading tsx if it is needed. A module that was compiled to CommonJS gives the exports that its
 * source had. `packageUrl` is a file from which this package's dependencies can be found.
 */
export async function importModule(url: string, packageUrl: string | undefined): Promise<Record<string, unknown>> {
  try {
    const module = await load(url, packageUrl);
    const compiled = module.default as Record<string, unknown> | undefined;
    return compiled?.__esModule ? compiled : module;
  } catch (error) {
    addAdvice(error, url);
    throw error;
  }
}

async function load(url: string, packageUrl: string | undefined): Promise<Record<string, unknown>> {
  // Under Jest the module must share the test's copy of the runtime, so Jest loads it, and compiles it too.
  if (IS_COMMONJS) return import(process.getBuiltinModule("node:url").fileURLToPath(url));
  await prepareForTypeScript(url, packageUrl);
  return extensionOf(url) === "cts" ? { default: requireModule(url) } : import(url);
}

/** Imported through a loader, CommonJS gets a `require` that cannot load ES modules, and so cannot load this package. */
function requireModule(url: string): unknown {
  const path = process.getBuiltinModule("node:url").fileURLToPath(url);
  return process.getBuiltinModule("node:module").createRequire(url)(path);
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
  // The importer of an entry is this package, which would only mislead.
  error.message = `${missing === entry ? message.replace(/ imported from .*/, "") : message}; ${advice}`;
  error.stack = stack.replace(message, () => error.message);
}
