// The asynchronous side: it may await files, the network, or a package that is only an ES module.
import { readFile } from "node:fs/promises";
import { serve } from "zirconia/worker";
import { Speller } from "./gen/examples.spelling.cjs";

serve(Speller, async ({ dictionary }) => {
  const known = new Set((await readFile(dictionary, "utf8")).split(/\s+/));
  return { findUnknown: async ({ words }) => ({ unknown: words.filter((word) => !known.has(word.toLowerCase())) }) };
});
