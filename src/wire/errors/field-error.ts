import { Status } from "../../channel/index.js";
import { MAX_ELEMENTS, MAX_STRING_BYTES } from "../format/constants.js";
import { describeValue } from "./describe-value.js";

/** The slot of an error that belongs to no member, such as bad padding. */
export const NO_SLOT = -1;

/**
 * What codecs throw internally; users get it as an `EncodeError` or a `DecodeError`. Nothing tracks the current field
 * while coding succeeds. As this error unwinds, each container works out from `slot` which of its members failed, and
 * adds that step to the path.
 */
export class FieldError extends Error {
  /** Where the inline part of the value that failed begins. */
  slot: number;
  readonly detail: string;
  readonly offset: number;
  readonly status: number;
  private steps = "";

  constructor(slot: number, detail: string, offset: number = slot, status: number = Status.INVALID_ARGS) {
    super(detail);
    this.slot = slot;
    this.detail = detail;
    this.offset = offset;
    this.status = status;
  }

  get path(): string {
    return this.steps.startsWith(".") ? this.steps.slice(1) : this.steps;
  }

  /** Moves the error out to the container at `slot`. `step` is the member or index that failed inside it, if any. */
  enclose(slot: number, step: string | number | undefined): void {
    this.slot = slot;
    if (step !== undefined) this.steps = (typeof step === "number" ? `[${step}]` : `.${step}`) + this.steps;
  }
}

/** Adds `step` to the path of a caught error, which the container at `slot` then throws again. */
export function withPath(error: unknown, slot: number, step?: string | number): unknown {
  if (error instanceof FieldError) error.enclose(slot, step);
  return error;
}

/** The error for a value of the wrong type or range. */
export function mismatch(slot: number, expected: string, value: unknown): FieldError {
  return new FieldError(
    slot,
    `expected ${expected}, ${value === undefined ? "but it is missing" : `got ${describeValue(value)}`}`,
  );
}

/** The error for a value that should be bytes. It says how to convert the other usual forms of them. */
export function notBytes(slot: number, value: unknown): FieldError {
  const error = mismatch(slot, "a Uint8Array", value);
  const conversion = conversionToBytes(value);
  return conversion === undefined ? error : new FieldError(slot, `${error.detail}; pass ${conversion}`);
}

function conversionToBytes(value: unknown): string | undefined {
  if (typeof value === "string") return "new TextEncoder().encode(value)";
  if (ArrayBuffer.isView(value)) return "new Uint8Array(value.buffer, value.byteOffset, value.byteLength)";
  // The tag also identifies a buffer from another realm.
  const tag = Object.prototype.toString.call(value);
  if (/^\[object (Array|ArrayBuffer|SharedArrayBuffer)\]$/.test(tag)) return "new Uint8Array(value)";
  return /^\[object (Blob|File)\]$/.test(tag) ? "new Uint8Array(await value.arrayBuffer())" : undefined;
}

export function stringOverLimit(slot: number, size: string): FieldError {
  const detail = `too long: ${size}, and the limit for a string is ${MAX_STRING_BYTES} bytes`;
  return new FieldError(slot, detail, slot, Status.OUT_OF_RANGE);
}

export function tooManyElements(slot: number): FieldError {
  const detail = `too long: the limit for the vectors and arrays of one value is ${MAX_ELEMENTS} elements in all`;
  return new FieldError(slot, detail, slot, Status.OUT_OF_RANGE);
}
