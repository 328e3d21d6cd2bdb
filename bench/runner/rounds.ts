import type { Figures, Order } from "../cases/job.js";
import { runNode } from "./processes.js";
import { OTHER_BUILD, type Row, US } from "./rows.js";

const SPARE_SECONDS = 60;
/** No case warms up and measures for longer than this many times its measuring time. */
const MAX_TIME_FACTOR = 16;

/** A peer whose first figure is this many times the best peer's cannot decide the ratio, and runs no further round. */
const FAR_BEHIND = 1.5;

/** The program that runs the cases, on our build and on the other one. */
export interface Children {
  readonly ours: string;
  readonly other: string;
}

/** A contestant's figure from each round. */
export type Samples = (row: Row, contestant: string) => number[];

export async function runCase(child: string, order: Order, nodeFlags: readonly string[] = []): Promise<Figures> {
  const seconds = SPARE_SECONDS + Math.ceil((order.ms * MAX_TIME_FACTOR) / 1000);
  const output = await runNode(["--expose-gc", ...nodeFlags, child, JSON.stringify(order)], seconds);
  return JSON.parse(output.trimEnd().split("\n").at(-1) ?? "");
}

/** Runs each contestant of each row once a round, in a new process. One that fails is reported, and has no samples. */
export async function runRounds(
  children: Children,
  rows: readonly Row[],
  rounds: number,
  ms: number,
): Promise<Samples> {
  const keyOf = (row: Row, contestant: string): string => JSON.stringify([row.job, contestant]);
  const results = new Map<string, Figures[]>();
  const failed = new Set<string>();
  const samples: Samples = (row, contestant) =>
    results.get(keyOf(row, contestant))?.map((each) => each[row.figure] ?? Number.NaN) ?? [];
  for (let round = 0; round < rounds; round++) {
    for (const row of rows) {
      for (const contestant of rotate(row.contestants, round)) {
        const key = keyOf(row, contestant);
        const earlier = results.get(key) ?? [];
        if (earlier.length > round || failed.has(key) || (round > 0 && isFarBehind(row, contestant, samples))) continue;
        const [child, name] = contestant === OTHER_BUILD ? [children.other, US] : [children.ours, contestant];
        showProgress(`Round ${round + 1} of ${rounds}: ${row.name}, ${contestant}`);
        try {
          results.set(key, [...earlier, await runCase(child, { job: row.job, contestant: name, ms })]);
        } catch (error) {
          results.delete(key);
          failed.add(key);
          reportFailure(`${row.name}, ${contestant}`, error);
        }
      }
    }
  }
  showProgress("");
  return samples;
}

function isFarBehind(row: Row, contestant: string, samples: Samples): boolean {
  const firstOf = (name: string): number => samples(row, name)[0] ?? Infinity;
  const best = Math.min(...row.contestants.filter((name) => name !== US).map(firstOf));
  return contestant !== US && best > 0 && firstOf(contestant) > best * FAR_BEHIND;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? Number.NaN) + (sorted[Math.ceil(middle)] ?? Number.NaN)) / 2;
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
