import type { Host } from "../cases/job.js";
import type { Row } from "../gen/jobs.js";
import type { Task } from "../workers/work.js";

/** How to start the contestant's file in bench/workers. */
export interface Launch {
  readonly host: Host;
  readonly url: URL;
  /** The size of a pool. */
  readonly size: number;
  /** Runs the file in a new Worker or child process. */
  create(): object;
}

/** A started worker or pool. Calls give the library's own promise where they can, so that nobody pays for a wrapper. */
export interface Service {
  /** The string or number in a reply to `echo` or `compute`. */
  valueIn(reply: unknown): unknown;
  echo?(text: string): Promise<unknown>;
  compute?(task: Task): Promise<unknown>;
  mirror?(data: Uint8Array): Promise<Uint8Array>;
  makeRows?(count: number): Promise<void>;
  getRows?(): Promise<Row[]>;
  /** Makes memory, and gives a call that lends it to the worker to touch and then gives a view of it. */
  lend?(size: number): () => Promise<Uint8Array>;
}

export type StartService = (launch: Launch) => Service;
