/** The URL of the file that `specifier` names, as `require` finds it from the first of `bases` where it is installed. */
export function resolveFrom(bases: (string | undefined)[], specifier: string): string | undefined {
  const { createRequire } = process.getBuiltinModule("node:module");
  for (const base of bases) {
    if (!base?.startsWith("file:")) continue;
    try {
      return process.getBuiltinModule("node:url").pathToFileURL(createRequire(base).resolve(specifier)).href;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    }
  }
  return undefined;
}
