// Checks what is given to `spawn`.
import { ClientEnd, ServerEnd } from "../../binding/index.js";
import { describeNonHandle, Handle, isUrl, Rights, Status, ZxError } from "../../channel/index.js";
import { quote } from "../../text/index.js";
import type { HandleKind } from "../join/messages.js";

/** What can be given to a new thread. It arrives as the same kind. */
export type ThreadHandle = Handle | ClientEnd | ServerEnd;

/** Limits on a thread's own heap and stack, as for Node's `Worker`. */
export interface ThreadResourceLimits {
  /** The main heap. */
  maxOldGenerationSizeMb?: number | undefined;
  /** The heap of new objects. */
  maxYoungGenerationSizeMb?: number | undefined;
  /** The memory that is set aside for compiled code. */
  codeRangeSizeMb?: number | undefined;
  /** The stack. */
  stackSizeMb?: number | undefined;
}

/** Settings for a new thread. */
export interface SpawnOptions {
  /** Moved to the thread, as its default export's first argument. They become invalid even if `spawn` throws. */
  handles?: readonly ThreadHandle[] | undefined;
  /** Copied to the thread by structured clone, as its default export's second argument. */
  args?: unknown;
  /** Shown in errors and debuggers. By default, the module's file name. */
  name?: string | undefined;
  /** A thread whose heap passes its limit ends with the reason "out-of-memory". */
  resourceLimits?: ThreadResourceLimits | undefined;
}

const LIMIT_NAMES = ["maxOldGenerationSizeMb", "maxYoungGenerationSizeMb", "codeRangeSizeMb", "stackSizeMb"];

export function toModuleUrl(module: URL | string): URL {
  if (isUrl(module)) return module;
  if (typeof module !== "string" || module === "") throw invalid("the module must be a URL or a path");
  // A scheme has two letters or more, unlike a Windows drive.
  if (/^[a-z][a-z0-9+.-]+:/i.test(module) && URL.canParse(module)) return new URL(module);
  return process.getBuiltinModule("node:url").pathToFileURL(module);
}

export function toName(name: string | undefined, url: URL): string {
  if (name === undefined) return url.protocol === "file:" ? (url.pathname.split("/").at(-1) ?? "") : url.protocol;
  if (typeof name !== "string") throw invalid("`name` must be a string");
  return name;
}

export function toResourceLimits(limits: ThreadResourceLimits = {}): Record<string, number> {
  if (typeof limits !== "object" || limits === null) throw invalid("`resourceLimits` must be an object");
  const given = Object.entries(limits).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (!LIMIT_NAMES.includes(name))
      throw invalid(`resourceLimits has no ${quote(name)}, only ${LIMIT_NAMES.join(", ")}`);
    if (!Number.isFinite(value) || value <= 0) throw invalid(`resourceLimits.${name} must be a number above 0`);
  }
  return Object.fromEntries(given);
}

export function handleOf(item: unknown): Handle | undefined {
  if (item instanceof ClientEnd || item instanceof ServerEnd) return item.channel;
  return item instanceof Handle ? item : undefined;
}

/** @internal */
export function kindOf(item: ThreadHandle): HandleKind {
  if (item instanceof Handle) return "handle";
  return item instanceof ClientEnd ? "client" : "server";
}

export function checkHandles(items: readonly ThreadHandle[]): void {
  if (!Array.isArray(items)) throw invalid(`\`handles\` must be an array, got ${describeNonHandle(items)}`);
  const seen = new Set<Handle>();
  for (const [index, item] of items.entries()) {
    const handle = handleOf(item);
    if (handle === undefined || seen.has(handle)) {
      const what = handle === undefined ? describeNonHandle(item) : "given twice";
      throw new ZxError(Status.BAD_HANDLE, `cannot spawn: handles[${index}] is ${what}`);
    }
    try {
      handle.access(Rights.TRANSFER, "send");
    } catch (error) {
      const { status, summary } = error as ZxError;
      throw new ZxError(status, `cannot spawn with handles[${index}]: ${summary}`);
    }
    seen.add(handle);
  }
}

/** A structured clone would turn a handle into a useless object, and throw no error. */
export function checkArgs(args: unknown): void {
  const seen = new Set([args]);
  for (const value of seen) {
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) continue;
    if (handleOf(value) !== undefined) throw invalid("`args` is copied, so it cannot hold a handle: use `handles`");
    for (const inner of value instanceof Map || value instanceof Set ? value.values() : Object.values(value)) {
      if (typeof inner === "object") seen.add(inner);
    }
  }
}

function invalid(reason: string): ZxError {
  return new ZxError(Status.INVALID_ARGS, `cannot spawn: ${reason}`);
}
