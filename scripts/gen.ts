// Usage: gen.ts [--check] [FOLDER...]
// Writes each gen/ folder of the project, or those below the given folders, from the fidl/ folder beside it.
// A file fidl/gen.json can hold that folder's options, in the form of `FolderOptions`.

import { existsSync, rmSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { parseArgs } from "node:util";
import { report } from "../src/cli/libraries/diagnostics.js";
import { type ModuleOptions, updateModules } from "../src/cli/libraries/modules.js";
import { isGeneratedModule } from "../src/codegen/index.js";
import { findFiles, readText } from "../src/files/index.js";
import { PROJECT_ROOT } from "./project.js";

interface FolderOptions
  extends Pick<ModuleOptions, "available" | "experimental" | "dialect" | "importExtension" | "runtime"> {
  /** Further inputs, relative to the fidl/ folder. */
  readonly inputs?: readonly string[];
}

// The compatibility fixtures must stay as an earlier version wrote them.
const LEFT_ALONE = ["dist/", "test/compatibility/"];

/** The fidl/ folders at or below `folder`. A gen/ folder stands for the one beside it. */
function sourceFolders(folder: string): string[] {
  const start = resolve(folder).replace(/([\\/])gen$/, "$1fidl");
  const found = findFiles(start, (name) => name.endsWith(".fidl")).flatMap((path) => {
    const parts = relative(PROJECT_ROOT, path).split(sep);
    const isLeftAlone = LEFT_ALONE.some((prefix) => parts.join("/").startsWith(prefix));
    const depth = parts.lastIndexOf("fidl") + 1;
    return depth === 0 || isLeftAlone ? [] : [relative(".", join(PROJECT_ROOT, ...parts.slice(0, depth))) || "."];
  });
  if (found.length === 0) throw new Error(`${folder} holds no fidl/ folder with .fidl files`);
  return found;
}

function isModule(path: string): boolean {
  return path.endsWith(".ts") && isGeneratedModule(readText(path));
}

/** Gives whether all is well. */
function update(source: string, check: boolean): boolean {
  const optionsFile = join(source, "gen.json");
  const { inputs = [], ...options }: FolderOptions = existsSync(optionsFile) ? JSON.parse(readText(optionsFile)) : {};
  const out = join(dirname(source), "gen");
  const all = [source, ...inputs.map((path) => join(source, path))];
  const { paths, written, diagnostics } = updateModules(all, { ...options, out, check });
  if (report(diagnostics) !== 0 || !paths) return false;
  if (written > 0) console.log(`${out}: wrote ${written} of ${paths.length}`);

  const orphans = findFiles(out, () => true).filter((path) => !paths.includes(path) && isModule(path));
  for (const path of orphans) {
    if (!check) rmSync(path);
    console.log(`${path}: ${check ? "no library gives this module any more" : "removed"}`);
  }
  return !check || orphans.length === 0;
}

const { values, positionals } = parseArgs({ options: { check: { type: "boolean" } }, allowPositionals: true });
const sources = new Set((positionals.length > 0 ? positionals : [PROJECT_ROOT]).flatMap(sourceFolders));
const failures = [...sources].filter((source) => !update(source, values.check === true));
if (failures.length > 0) {
  console.error(`Not current: ${failures.join(", ")}.${values.check ? ' Run "npm run gen".' : ""}`);
  process.exitCode = 1;
} else {
  console.log(`Generated code is current in ${sources.size} ${sources.size === 1 ? "folder" : "folders"}.`);
}
