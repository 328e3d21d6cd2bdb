import { Status, ZxError } from "./status.js";

/** Whether a value is a Uint8Array, be it a Node Buffer or one from another realm. */
export function isBytes(value: unknown): value is Uint8Array {
  return (
    value instanceof Uint8Array ||
    (ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array")
  );
}

/** Whether a value is a URL. Under jsdom the global class is not the one that `node:url` has. */
export function isUrl(value: unknown): value is URL {
  return Object.prototype.toString.call(value) === "[object URL]";
}

export function checkBytes(value: unknown): void {
  if (!isBytes(value)) throw new ZxError(Status.INVALID_ARGS, "the bytes to write must be a Uint8Array");
}

/** A size, offset or count as a number. FIDL gives them as bigints. */
export function toCount(value: number | bigint, name: string): number {
  const count = typeof value === "bigint" ? Number(value) : value;
  if (Number.isInteger(count) && count >= 0) return count;
  throw new ZxError(Status.INVALID_ARGS, `${name} must be a whole number from 0 up, not ${String(value)}`);
}

/** Whether `value` is 32 bits, signed (as `|` gives them) or not. */
export function isMask(value: number): boolean {
  return Number.isInteger(value) && value >= -0x80000000 && value <= 0xffffffff;
}

export function checkSignals(signals: number): void {
  if (!isMask(signals)) throw new ZxError(Status.INVALID_ARGS, `expected a mask of Signals, got ${String(signals)}`);
}

/** Says what is wrong with the shape of a call's or a wait's options. A misplaced timeout would otherwise be ignored. */
export function describeBadWaitOptions(options: unknown): string | undefined {
  if (options === undefined || options === null) return undefined;
  if (typeof options !== "object") return `the options must be an object such as { timeout }, not a ${typeof options}`;
  if ("aborted" in options) return "an AbortSignal goes inside the options: { signal }";
  const { signal } = options as { signal?: Partial<AbortSignal> | null };
  return signal == null || typeof signal.addEventListener === "function" ? undefined : "signal must be an AbortSignal";
}

export function checkWaitOptions(options: unknown): void {
  const reason = describeBadWaitOptions(options);
  if (reason !== undefined) throw new ZxError(Status.INVALID_ARGS, reason);
}
