import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { PROJECT_ROOT } from "../../scripts/project.js";

const root = resolve(PROJECT_ROOT, process.env.ZIRCONIA_CORPUS || "../shared/corpus");
if (!existsSync(root)) throw new Error(`The corpus is not at ${root}. Set ZIRCONIA_CORPUS; see CONTRIBUTING.md.`);

/** A path inside the corpus, which is not part of the repository. */
export const corpusPath = (...parts: string[]) => join(root, ...parts);
