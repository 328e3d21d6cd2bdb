import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PROJECT_ROOT } from "../project.js";

export const DIST = join(PROJECT_ROOT, "dist");

type Target = string | { readonly [condition: string]: Target };

function leavesOf(target: Target): string[] {
  return typeof target === "string" ? [target] : Object.values(target).flatMap(leavesOf);
}

/** The files with this extension that package.json names in `exports`. */
export function exportedFiles(extension: string): string[] {
  const { exports }: { exports: Target } = JSON.parse(readFileSync(join(PROJECT_ROOT, "package.json"), "utf8"));
  const paths = new Set(leavesOf(exports).filter((path) => path.endsWith(extension)));
  return [...paths].map((path) => join(PROJECT_ROOT, path));
}
