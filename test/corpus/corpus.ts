import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../../../shared/corpus", import.meta.url));
if (!existsSync(root)) throw new Error(`The corpus is missing: expected it at ${root}`);

/** A path inside the corpus, which lies beside the checkout. */
export const corpusPath = (...parts: string[]) => join(root, ...parts);
