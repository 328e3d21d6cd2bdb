// Imports users' modules, TypeScript and CommonJS included, whichever way the process was started.
import { extensionOf, prepareForTypeScript } from "./typescript.js";

/**
 * Imports a module, first loading tsx if it is needed. A module that was compiled to CommonJS gives the exports that its
 * source had. `packageUrl` is a file from which this package's dependencies can be found.
 */
export async function importModule(url: string, packageUrl: string | undefined): Promise<Record<string, unknown>> {
  await prepareForTypeScript(url, packageUrl);
  try {
    const module = extensionOf(url) === "cts" ? { default: requireModule(url) } : await import(url);
    return module.default?.__esModule ? module.default : module;
  } catch (error) {
    addAdvice(error, url);
    throw error;
  }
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
  error.message = `${message}; ${advice}`;
  error.stack = stack.replace(message, () => error.message);
}
