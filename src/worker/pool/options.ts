import type { Protocol } from "../../binding/index.js";
import { countCores } from "../../channel/index.js";
import {
  checkCount,
  checkTime,
  invalid,
  toSettings,
  type WorkerOptions,
  type WorkerSettings,
} from "../client/options.js";
import type { WorkerSource } from "../host/start-host.js";

/** Settings for a pool, and for each of its workers. Times are in milliseconds, and may be `Infinity`. */
export interface PoolOptions extends WorkerOptions {
  /** The most workers. They start as calls need them. By default, the number of cores. */
  size?: number | undefined;
  /** The workers that start at once, and stay however long they are idle. 0 by default. */
  minSize?: number | undefined;
  /** How long a worker may be idle before it is closed. A minute by default. */
  idleTimeout?: number | undefined;
  /** The most calls that one worker has at a time. 1 by default, so that a crash fails only one call. */
  concurrency?: number | undefined;
  /** The most calls that may wait while every worker is busy. Further calls fail. Unlimited by default. */
  maxQueue?: number | undefined;
  /** Replaces a worker after this many calls, as a guard against leaks. Unlimited by default. */
  maxCallsPerWorker?: number | undefined;
  /** Kills the worker of a call that is aborted or times out, for handlers that do not watch their signal. */
  killOnAbort?: boolean | undefined;
  /** How long `close` waits while no call ends, before it rejects those that are left. 30 seconds by default. */
  drainTimeout?: number | undefined;
}

type OwnOptions = Omit<PoolOptions, keyof WorkerOptions>;

export type PoolSettings = WorkerSettings & { readonly [Key in keyof OwnOptions]-?: NonNullable<OwnOptions[Key]> };

const NAMES: (keyof OwnOptions)[] = [
  "size",
  "minSize",
  "idleTimeout",
  "concurrency",
  "maxQueue",
  "maxCallsPerWorker",
  "killOnAbort",
  "drainTimeout",
];

const MAX_SIZE = 1024;

export function toPoolSettings(protocol: Protocol, source: WorkerSource, options: PoolOptions): PoolSettings {
  const settings = toSettings(protocol, source, options, NAMES);
  const { killOnAbort = false } = options;
  if (typeof killOnAbort !== "boolean") throw invalid("killOnAbort must be true or false");
  const givenSize = checkCount("size", options.size, 1, MAX_SIZE);
  const minSize = checkCount("minSize", options.minSize, 0, givenSize ?? MAX_SIZE) ?? 0;
  return {
    ...settings,
    size: givenSize ?? Math.max(minSize, countCores()),
    minSize,
    idleTimeout: checkTime("idleTimeout", options.idleTimeout) ?? 60_000,
    concurrency: checkCount("concurrency", options.concurrency, 1) ?? 1,
    maxQueue: checkCount("maxQueue", options.maxQueue, 0) ?? Infinity,
    maxCallsPerWorker: checkCount("maxCallsPerWorker", options.maxCallsPerWorker, 1) ?? Infinity,
    killOnAbort,
    drainTimeout: checkTime("drainTimeout", options.drainTimeout) ?? 30_000,
  };
}
