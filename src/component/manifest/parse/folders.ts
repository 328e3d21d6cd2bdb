import { realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, relative, resolve, sep } from "node:path";

/** The package of a manifest: the folder that holds its `meta/`, or else the manifest's own folder. */
export function packageRootOf(manifestPath: string): string {
  const folder = dirname(resolve(manifestPath));
  return basename(folder) === "meta" ? dirname(folder) : folder;
}

/** Whether `path` is `folder` or lies below it, going by the names alone. */
export function isInside(folder: string, path: string): boolean {
  const steps = relative(folder, path);
  return steps.split(sep)[0] !== ".." && !isAbsolute(steps);
}

/** `path` without symbolic links, if a file or folder exists there, as `wanted` says. */
export function existing(path: string, wanted: "file" | "folder"): string | undefined {
  try {
    return statSync(path).isDirectory() === (wanted === "folder") ? realpathSync(path) : undefined;
  } catch {
    // Callers list the places they tried, which also covers one that is unreadable or a loop of links.
    return undefined;
  }
}
