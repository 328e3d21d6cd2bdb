import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { readText } from "../../files/index.js";

/** What is likely to surprise someone who has just generated modules into `out`. */
export function notesOnOutFolder(out: string): string[] {
  const notes: string[] = [];
  if (/\.[cm]?[jt]s$/.test(out)) notes.push(`--out names a folder, so ${out} is one, with a module for each library`);
  const manifest = nearestManifest(resolve(out));
  if (manifest !== undefined && isCommonJs(manifest)) {
    const cure = 'run "npm pkg set type=module" there, unless a bundler loads them';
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
