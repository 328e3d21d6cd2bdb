import type { Figures, Order } from "../cases/job.js";
import { runNode } from "./processes.js";
import type { Row } from "./suites.js";

const SPARE_SECONDS = 60;
/** No case warms up and measures for longer than this many times its measuring time. */
const MAX_TIME_FACTOR = 16;

/** A contestant's figure from each round. */
export type Samples = (row: Row, contestant: string) => number[];

export async function runCase(child: string, order: Order, nodeFlags: readonly string[] = []): Promise<Figures> {
  const seconds = SPARE_SECONDS + Math.ceil((order.ms * MAX_TIME_FACTOR) / 1000);
  const output = await runNode(["--expose-gc", ...nodeFlags, child, JSON.stringify(order)], seconds);
  return JSON.parse(output.trimEnd().split("\n").at(-1) ?? "");
}

/** Runs each contestant of each row once a round, in a new process. One that fails is reported, and has no samples. */
export async function runRounds(child: string, rows: readonly Row[], rounds: number, ms: number): Promise<Samples> {
  const keyOf = (row: Row, contestant: string): string => JSON.stringify([row.job, contestant]);
  const results = new Map<string, Figures[]>();
  const failed = new Set<string>();
  for (let round = 0; round < rounds; round++) {
    for (const row of rows) {
      for (const contestant of rotate(row.contestants, round)) {
        const key = keyOf(row, contestant);
        const earlier = results.get(key) ?? [];
        if (earlier.length > round || failed.has(key)) continue;
        showProgress(`Round ${round + 1} of ${rounds}: ${row.name}, ${contestant}`);
        try {
          results.set(key, [...earlier, await runCase(child, { job: row.job, contestant, ms })]);
        } catch (error) {
          results.delete(key);
          failed.add(key);
          reportFailure(`${row.name}, ${contestant}`, error);
        }
      }
    }
  }
  showProgress("");
  return (row, contestant) => results.get(keyOf(row, contestant))?.map((each) => each[row.figure] ?? Number.NaN) ?? [];
}

export function reportFailure(what: string, error: unknown): void {
  console.error(`${what} failed: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}

/** So that nobody always runs first. */
function rotate<T>(items: readonly T[], by: number): T[] {
  return [...items.slice(by % items.length), ...items.slice(0, by % items.length)];
}

function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}
