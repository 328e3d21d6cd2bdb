import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Figures } from "./job.js";

/** Runs the command in this process, so that the time and the peak memory are the process's own. */
export async function timeGen(corpus: string): Promise<Figures> {
  const out = mkdtempSync(fileURLToPath(new URL("../sdk-", import.meta.url)));
  const command = new URL("dist/cli/main.js", import.meta.resolve("zirconia/package.json"));
  process.argv.splice(1, Infinity, fileURLToPath(command), "gen", corpus, "--dialect", "2022", "--out", out);
  await import(command.href);
  const seconds = performance.now() / 1000;
  const peak = process.resourceUsage().maxRSS / 1024;
  assert(!process.exitCode, "zirconia gen failed");
  const [fidl, generated] = [countLines(corpus, ".fidl"), countLines(out, ".ts")];
  return { seconds, peak, fidl, expansion: generated / fidl };
}

function countLines(folder: string, extension: string): number {
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(extension));
  assert(files.length > 0, `${folder} holds no ${extension} file`);
  return files.reduce((sum, name) => sum + readFileSync(join(folder, name), "utf8").split("\n").length - 1, 0);
}
