// For tests that need "zirconia" or its dependencies to resolve, which they do only inside the checkout.

import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync } from "node:fs";
import { join } from "node:path";
import { PROJECT_ROOT } from "../scripts/project.js";

/** The compiler's script, to be run by Node. */
export const TSC = join(PROJECT_ROOT, "node_modules/typescript/bin/tsc");

/** Makes a fresh folder in .scratch/, for the caller to remove. */
export function scratchFolder(name: string) {
  mkdirSync(join(PROJECT_ROOT, ".scratch"), { recursive: true });
  return mkdtempSync(join(PROJECT_ROOT, ".scratch", `${name}-`));
}

/** Puts package.json and a freshly compiled dist/ into `folder`. */
export function compilePackage(folder: string, ...flags: string[]) {
  cpSync(join(PROJECT_ROOT, "package.json"), join(folder, "package.json"));
  const config = join(PROJECT_ROOT, "tsconfig.build.json");
  execFileSync(process.execPath, [TSC, "-p", config, "--noCheck", "--outDir", join(folder, "dist"), ...flags]);
}
