import { printable } from "../../text/index.js";

/** Why a URL or a program leads nowhere. */
export type ResolveFailure = "invalid-url" | "not-found" | "outside-package" | "unsupported";

/** A component URL, or the program that a manifest names, cannot be found. */
export class ResolveError extends Error {
  override readonly name = "ResolveError";
  /** What went wrong, as a word to match on. */
  readonly reason: ResolveFailure;

  /** `message` should name the URL or path. */
  constructor(reason: ResolveFailure, message: string) {
    super(printable(message));
    this.reason = reason;
  }
}
