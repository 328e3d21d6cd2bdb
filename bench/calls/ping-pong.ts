// A floor for us: a counter goes to a worker and back through shared memory. No text travels.
import { Worker, workerData } from "node:worker_threads";
import { type Contestant, identity } from "./contestant.js";

interface Table {
  readonly cells: Int32Array;
  readonly sleeps: boolean;
}

const PING = 0;
/** On a cache line of its own. */
const PONG = 32;

function send({ cells, sleeps }: Table, cell: number, count: number): void {
  Atomics.store(cells, cell, count);
  if (sleeps) Atomics.notify(cells, cell);
}

function waitFor({ cells, sleeps }: Table, cell: number, count: number): void {
  while (Atomics.load(cells, cell) !== count) if (sleeps) Atomics.wait(cells, cell, count - 1);
}

for (let count = 1; workerData; count++) {
  waitFor(workerData, PING, count);
  send(workerData, PONG, count);
}

export function pingPong(sleeps: boolean): Contestant<Table> {
  let count = 0;
  return {
    connect() {
      const table = { cells: new Int32Array(new SharedArrayBuffer(256)), sleeps };
      new Worker(new URL(import.meta.url), { workerData: table });
      return table;
    },
    echo(table, text) {
      send(table, PING, ++count);
      waitFor(table, PONG, count);
      return text;
    },
    textOf: identity,
  };
}
