import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PROJECT_ROOT } from "../project.js";

const manifest: { name: string; exports: object; devDependencies: Record<string, string> } = JSON.parse(
  readFileSync(join(PROJECT_ROOT, "package.json"), "utf8"),
);

/** A module that imports each entry point, which has tsc check its declarations and a runtime load it. */
export const ALL_ENTRIES: string = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith(".json"))
  .map((path, index) => `export * as entry${index} from "${manifest.name}${path.slice(1)}";\n`)
  .join("");

/** What to give `npm install` for the versions of these tools that we develop with. */
export function ownVersionsOf(...names: string[]): string[] {
  return names.map((name) => `${name}@${manifest.devDependencies[name]}`);
}
