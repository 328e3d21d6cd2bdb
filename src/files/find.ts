import { type Dirent, readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "./file-error.js";

/** Whether a search passes over an entry: node_modules, and hidden ones such as .git and editors' lock files. */
function isSkipped(name: string): boolean {
  return name === "node_modules" || name.startsWith(".");
}

/**
 * Lists the files below `folder` whose names `accept` takes, in an order that is the same on every system.
 * Follows symbolic links, but enters no folder twice.
 */
export function findFiles(folder: string, accept: (name: string) => boolean): string[] {
  const found: string[] = [];
  const entered = new Set<string>();
  const pending = [folder];
  // Links wait until the real folders are done, so that a file is listed under its plain path.
  const links: string[] = [];
  for (let next = pending.pop(); next !== undefined; next = pending.pop() ?? links.shift()) {
    const current = next;
    const real = attempt("read", current, () => realpathSync.native(current));
    if (entered.has(real)) continue;
    entered.add(real);
    const entries = attempt("read", current, () => readdirSync(current, { withFileTypes: true }));
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (isSkipped(entry.name)) continue;
      const path = join(current, entry.name);
      if (entry.isDirectory()) pending.push(path);
      else if (linksToFolder(entry, path)) links.push(path);
      else if (accept(entry.name)) found.push(path);
    }
  }
  return found.sort();
}

function linksToFolder(entry: Dirent, path: string): boolean {
  try {
    return entry.isSymbolicLink() && statSync(path).isDirectory();
  } catch {
    // A broken link matters only if its name is accepted, and then reading it says why.
    return false;
  }
}
