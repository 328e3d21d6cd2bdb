// What a worker does, whichever library calls it.
import type { Row } from "../gen/jobs.js";

export interface Task {
  readonly seed: number;
  readonly steps: number;
}

let rows: Row[] = [];

export function rowAt(id: number): Row {
  return { id, score: id / 7, active: id % 3 === 0, name: `row ${id}` };
}

/** A fixed amount of arithmetic. Watching the clock instead would hide the time that a library takes from the task. */
export function compute({ seed, steps }: Task): number {
  let state = seed;
  for (let step = 0; step < steps; step++) state = (Math.imul(state, 1103515245) + 12345) | 0;
  return state >>> 0;
}

export function touch(bytes: Uint8Array): void {
  bytes[bytes.length - 1] = (bytes.at(-1) ?? 0) + 1;
}

export const functions = {
  echo: <T>(value: T): T => value,
  makeRows(count: number): void {
    rows = Array.from({ length: count }, (_, id) => rowAt(id));
  },
  getRows: (): Row[] => rows,
};
