import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Figures, ProgramJob } from "./job.js";

const RUNS = 3;

/** The median time of a program in bench/programs, from the start of its process to the end. */
export function timeProgram(contestant: string, { calls, blocking }: ProgramJob, ms: number): Figures {
  const name = blocking && contestant === "zirconia" ? "zirconia-blocking" : contestant;
  const program = fileURLToPath(new URL(`../programs/${name}.js`, import.meta.url));
  const times = Array.from({ length: ms === 0 ? 1 : RUNS }, () => {
    const start = performance.now();
    execFileSync(process.execPath, [program, String(ms === 0 ? 1 : calls)], { stdio: "inherit" });
    return performance.now() - start;
  });
  return { time: times.sort((a, b) => a - b)[times.length >> 1] ?? Number.NaN };
}
