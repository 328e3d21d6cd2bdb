import { Status } from "../channel/index.js";

/** The slot of a fault that belongs to no member, such as bad padding. */
export const NO_SLOT = -1;

/**
 * What the codecs throw among themselves. Nothing tracks the current field while all goes well: as a fault unwinds,
 * each container works out from `slot` which of its members failed, and adds that step to the path.
 */
export class Fault {
  /** Where the inline part of the value that failed begins. */
  slot: number;
  readonly detail: string;
  readonly offset: number;
  readonly status: number;
  #steps = "";

  constructor(slot: number, detail: string, offset: number = slot, status: number = Status.INVALID_ARGS) {
    this.slot = slot;
    this.detail = detail;
    this.offset = offset;
    this.status = status;
  }

  get path(): string {
    return this.#steps.startsWith(".") ? this.#steps.slice(1) : this.#steps;
  }

  /** Blames the container at `slot`, naming the member or index that failed inside it, if one did. */
  enclose(slot: number, step: string | number | undefined): void {
    this.slot = slot;
    if (step !== undefined) this.#steps = (typeof step === "number" ? `[${step}]` : `.${step}`) + this.#steps;
  }
}

/** Prepares a caught error to be thrown on from the container at `slot`. */
export function within(error: unknown, slot: number, step?: string | number): unknown {
  if (error instanceof Fault) error.enclose(slot, step);
  return error;
}

/** The fault for a value of the wrong type or range. */
export function mismatch(slot: number, expected: string, value: unknown): Fault {
  return new Fault(
    slot,
    `expected ${expected}, ${value === undefined ? "but it is missing" : `got ${describe(value)}`}`,
  );
}

const LONGEST_QUOTE = 40;

/** A short account of any value that is safe to print. */
export function describe(value: unknown): string {
  switch (typeof value) {
    case "string":
      return quote(value);
    case "bigint":
      return BigInt.asIntN(128, value) === value ? `${value}n` : "a huge bigint";
    case "function":
    case "symbol":
      return `a ${typeof value}`;
    case "object":
      return value === null ? "null" : describeObject(value);
    default:
      return String(value);
  }
}

function quote(text: string): string {
  // JSON leaves the C1 controls alone, and terminals act on some of them.
  const quoted = JSON.stringify(text.slice(0, LONGEST_QUOTE)).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, "\ufffd");
  return text.length > LONGEST_QUOTE ? `${quoted}...` : quoted;
}

function describeObject(value: object): string {
  if (Array.isArray(value)) return "an array";
  const name: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  if (typeof name !== "string" || name === "Object" || !/^[\w$]{1,64}$/.test(name)) return "an object";
  return `${/^[AEIO]/.test(name) ? "an" : "a"} ${name}`;
}
