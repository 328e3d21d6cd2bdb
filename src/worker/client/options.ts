// The options of `startWorker`, and their checks.
import { chooseLoop, type Loop } from "../../async-loop/index.js";
import { type FidlError, type MethodTable, messageOf, methodTable, type Protocol } from "../../binding/index.js";
import { Handle, Status, ZxError } from "../../channel/index.js";
import { quote } from "../../text/index.js";
import type { HostSettings } from "../host/host.js";
import { checkSource, type WorkerSource } from "../host/start-host.js";

const DEFAULT_CLOSE_TIMEOUT_MS = 5000;

/** Settings for a worker. Times are in milliseconds, and may be `Infinity`. */
export interface WorkerOptions {
  /** Copied to the worker by structured clone, and passed to the function that it gives `serve`. */
  args?: unknown;
  /** How long a worker that is closed may take to finish, before it is stopped. 5 seconds by default. */
  closeTimeout?: number | undefined;
  /** Hears of each crash of a worker. Without it, an error that no caller has been given goes to `console.error`. */
  onError?: ((error: FidlError) => void) | undefined;
  /** The loop that reads replies and events. By default, the current one. */
  loop?: Loop | undefined;
  /** Only with a URL: what errors and debuggers call the thread. By default, its file name. */
  name?: string | undefined;
  /** Only with a URL: limits on the thread's heap and stack, as for Node's `Worker`. */
  resourceLimits?:
    | Partial<Record<"maxOldGenerationSizeMb" | "maxYoungGenerationSizeMb" | "codeRangeSizeMb" | "stackSizeMb", number>>
    | undefined;
  /** Only with a function: how long the worker may take to call `serve`. 30 seconds for a Web Worker, else unlimited. */
  startTimeout?: number | undefined;
}

/** All that it takes to start a worker, once checked. */
export interface WorkerSettings extends HostSettings {
  readonly table: MethodTable;
  readonly source: WorkerSource;
  readonly loop: Loop;
  readonly closeTimeout: number;
  readonly onError: WorkerOptions["onError"];
}

const COMMON_OPTIONS = ["args", "closeTimeout", "onError", "loop"];
const THREAD_OPTIONS = ["name", "resourceLimits"];
const LINK_OPTIONS = ["startTimeout"];

/** `otherOptions` names the options that the caller checks itself. */
export function toSettings(
  protocol: Protocol,
  source: WorkerSource,
  options: WorkerOptions,
  otherOptions: readonly string[] = [],
): WorkerSettings {
  const table = methodTable(protocol);
  checkSource(source);
  const loop = chooseLoop(options);
  checkNames(options, typeof source === "function", otherOptions);
  const { name, resourceLimits, onError } = options;
  if (onError !== undefined && typeof onError !== "function") throw invalid("onError must be a function");
  const closeTimeout = checkTime("closeTimeout", options.closeTimeout) ?? DEFAULT_CLOSE_TIMEOUT_MS;
  const startTimeout = checkTime("startTimeout", options.startTimeout);
  return {
    table,
    source,
    loop,
    args: copyArgs(options.args),
    name,
    resourceLimits,
    onError,
    closeTimeout,
    startTimeout,
  };
}

export function checkTime(name: string, value: number | undefined): number | undefined {
  if (value === undefined || (typeof value === "number" && value >= 0)) return value;
  throw invalid(`${name} must be a number of milliseconds from 0 up, not ${describe(value)}`);
}

export function checkCount(name: string, value: number | undefined, min: number, max = Infinity): number | undefined {
  if (value === undefined || ((Number.isInteger(value) || value === Infinity) && value >= min && value <= max)) {
    return value;
  }
  const range = max === Infinity ? `from ${min} up` : `from ${min} to ${max}`;
  throw invalid(`${name} must be a whole number ${range}, not ${describe(value)}`);
}

function checkNames(options: object, isFunction: boolean, otherOptions: readonly string[]): void {
  const [fitting, unfitting] = isFunction ? [LINK_OPTIONS, THREAD_OPTIONS] : [THREAD_OPTIONS, LINK_OPTIONS];
  const known = [...otherOptions, ...COMMON_OPTIONS, ...fitting];
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || known.includes(name)) continue;
    if (!unfitting.includes(name)) throw invalid(`there is no option ${quote(name)}, only ${known.join(", ")}`);
    throw invalid(`the option ${name} is only for a worker that is given as ${isFunction ? "a URL" : "a function"}`);
  }
}

/** Every worker of a pool gets the arguments as they were at the start. */
function copyArgs(args: unknown): unknown {
  if (args === undefined) return undefined;
  // A structured clone would turn a handle into a useless object, and throw no error.
  if (holdsHandle(args)) throw invalid("args is copied, so it cannot hold a handle; send the handle in a call");
  try {
    // Jest's jsdom has no such function. The host copies the arguments in any case.
    return globalThis.structuredClone?.(args) ?? args;
  } catch (error) {
    throw new ZxError(Status.INVALID_ARGS, `args cannot be copied: ${messageOf(error)}`, { cause: error });
  }
}

function holdsHandle(root: unknown): boolean {
  const values = new Set([root]);
  for (const value of values) {
    if (value instanceof Handle) return true;
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) continue;
    const parts = value instanceof Map || value instanceof Set ? [...value] : Object.values(value);
    for (const part of parts) if (typeof part === "object") values.add(part);
  }
  return false;
}

function describe(value: unknown): string {
  return typeof value === "number" ? String(value) : `a value of type ${typeof value}`;
}

export function invalid(message: string): ZxError {
  return new ZxError(Status.INVALID_ARGS, message);
}
