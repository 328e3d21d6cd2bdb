import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { readText } from "../../files/index.js";
import type { ModuleOptions } from "./modules.js";

/** What is likely to surprise someone who has just generated modules. */
export function notesOnOutFolder({ out, language = "ts" }: ModuleOptions, missingImports: readonly string[]): string[] {
  const notes: string[] = [];
  if (/\.[cm]?[jt]s$/.test(out)) notes.push(`--out names a folder, so ${out} is one, with a module for each library`);
  for (const library of missingImports.filter((name) => !existsSync(join(out, `${name}.${language}`)))) {
    notes.push(`the modules import library ${library}, which was not given; generate it into ${out} too`);
  }
  const manifest = language === "js" ? nearestManifest(resolve(out)) : undefined;
  if (manifest !== undefined && isCommonJs(manifest)) {
    const cure = "use --language mjs or cjs, unless a bundler loads them";
    notes.push(`the modules are ES modules, but ${relative(".", manifest)} lacks "type": "module"; ${cure}`);
  }
  return notes;
}

function nearestManifest(folder: string): string | undefined {
  const path = join(folder, "package.json");
  if (existsSync(path)) return path;
  return dirname(folder) === folder ? undefined : nearestManifest(dirname(folder));
}

function isCommonJs(manifest: string): boolean {
  try {
    return JSON.parse(readText(manifest)).type !== "module";
  } catch {
    // Node and npm have the better message for a broken file.
    return false;
  }
}
