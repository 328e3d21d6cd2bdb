// Usage: check-docs.ts [PAGE...]
// Follows each page from an empty folder with the packed package, and compares what its commands print with what it
// states. docs/steps.ts tells how pages are marked.

import { mkdtempSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { followSteps } from "./docs/follow.js";
import { readSteps } from "./docs/steps.js";
import { checkPacked } from "./package/pack.js";

const PAGES = ["README.md", "docs/first-worker.md", "docs/tutorial.md"];

const named = process.argv.slice(2);
const pages = (named.length > 0 ? named : PAGES).map((page) => ({
  page,
  steps: readSteps(readFileSync(page, "utf8"), page),
}));

await checkPacked(async ({ work, tarball }) => {
  for (const { page, steps } of pages) {
    followSteps(steps, mkdtempSync(join(work, "page-")), await tarball);
    console.log(`${page}: all ${steps.length} steps work as stated.`);
  }
});
