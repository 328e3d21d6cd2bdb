import { quote } from "../text/index.js";

/** The outcome of a lookup, numbered as in Fuchsia's `intl::Lookup`. These are not Zircon statuses. */
export const LookupStatus = {
  OK: 0,
  /** No catalogue has the message. */
  UNAVAILABLE: 1,
  /** The caller passed something unusable. */
  ARGUMENT_ERROR: 2,
  /** No locale matches, or the data is missing or damaged. */
  INTERNAL: 111,
} as const;
/** One of the numbers in `LookupStatus`. */
export type LookupStatus = (typeof LookupStatus)[keyof typeof LookupStatus];

export type FailureStatus = Exclude<LookupStatus, typeof LookupStatus.OK>;

/** A failed lookup. `reason` is for people; it is not enumerable, so the result equals the one that the service gives. */
export interface LookupFailure {
  /** Tells a failure from a success. */
  readonly ok: false;
  /** One of `LookupStatus`. */
  readonly error: FailureStatus;
  /** The cause in words. It is not enumerable. */
  readonly reason: string;
}

/** A value, or a status that says why there is none. */
export type LookupResult<T> = { readonly ok: true; readonly value: T } | LookupFailure;

export function failure(error: FailureStatus, reason: string): LookupFailure {
  return Object.defineProperty({ ok: false, error }, "reason", { value: reason }) as LookupFailure;
}

/** Thrown inside this folder, and turned into a result by `attempt` before it reaches a caller. */
export class LookupError extends Error {
  readonly status: FailureStatus;

  constructor(status: FailureStatus, reason: string) {
    super(reason);
    this.status = status;
  }
}

export function attempt<T>(work: () => T): LookupResult<T> {
  try {
    return { ok: true, value: work() };
  } catch (error) {
    if (error instanceof LookupError) return failure(error.status, error.message);
    throw error;
  }
}

export function badArgument(reason: string): LookupError {
  return new LookupError(LookupStatus.ARGUMENT_ERROR, reason);
}

export function badData(reason: string): LookupError {
  return new LookupError(LookupStatus.INTERNAL, reason);
}

/** Quotes the start of a user's text for a reason. */
export function excerpt(text: string): string {
  return quote(text, 80);
}
