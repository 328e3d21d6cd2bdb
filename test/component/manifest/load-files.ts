import { join } from "node:path";
import { expect } from "vitest";
import { loadManifest, ManifestError } from "zirconia/component";
import { folderWith } from "./files.js";

export function load(files, main = "main.cml") {
  const root = folderWith(files);
  return loadManifest(join(root, main), { includeRoot: root, includePaths: [join(root, "lib")] });
}

/** The lines of the error, with paths relative to the scratch folder. */
export function mistakes(files, main) {
  try {
    load(files, main);
  } catch (error) {
    expect(error).toBeInstanceOf(ManifestError);
    return error.message.replace(/[^\s(]*zirconia-\w+\/?/g, "").split("\n");
  }
  return [];
}

export const withShard = (main, shard) => ({ "main.cml": { include: ["a.cml"], ...main }, "lib/a.cml": shard });
