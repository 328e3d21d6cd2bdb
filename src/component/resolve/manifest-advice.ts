import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { quote } from "../../text/index.js";

const MAX_LISTED = 8;

/** What to say when `path` is no manifest: which ones there are in the package that it probably meant. */
export function manifestAdvice(path: string): string {
  for (const root of [path, dirname(path), dirname(dirname(path))]) {
    const folder = join(root, "meta");
    const names = manifestsIn(folder);
    const listed = names
      .slice(0, MAX_LISTED)
      .map((name) => quote(name))
      .join(", ");
    if (names.length > 0) return `${folder} has ${listed}${names.length > MAX_LISTED ? " and more" : ""}`;
  }
  return "a manifest is a .cml file in a package's meta folder";
}

function manifestsIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => /\.cm[lx]$/.test(name))
      .sort();
  } catch {
    return [];
  }
}
