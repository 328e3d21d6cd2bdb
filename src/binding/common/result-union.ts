import { Status } from "../../channel/index.js";
import { type Failure, Violation } from "./errors.js";
import type { MethodEntry } from "./method-table.js";

// On the wire, the reply of a flexible method or of one with an error is a union. Users see a payload or a Result.

/** A result union, as its generated codec takes and gives it. */
export interface ResultUnion {
  readonly kind: "response" | "err" | "frameworkErr";
  readonly value: unknown;
}

/** Stands for a reply which says that the server does not know the method. */
export const UNKNOWN_METHOD: Failure = {
  reason: "UNKNOWN_METHOD",
  status: Status.NOT_SUPPORTED,
  message: "the server does not know this method",
};

/** The union for what a handler returned; undefined if that should have been a Result and is not. */
export function toResultUnion(method: MethodEntry, response: unknown): ResultUnion | undefined {
  if (!method.hasError) return { kind: "response", value: method.emptySuccess ? undefined : response };
  const result = response as { ok?: unknown; value?: unknown; error?: unknown } | null | undefined;
  if (result?.ok === true) return { kind: "response", value: result.value };
  return result?.ok === false ? { kind: "err", value: result.error } : undefined;
}

/** What the caller gets for a union, or UNKNOWN_METHOD. */
export function fromResultUnion(method: MethodEntry, { kind, value }: ResultUnion): unknown {
  if (kind === "response") {
    const success = method.emptySuccess ? undefined : value;
    return method.hasError ? { ok: true, value: success } : success;
  }
  if (kind === "err") return { ok: false, error: value };
  if (value === Status.NOT_SUPPORTED) return UNKNOWN_METHOD;
  throw new Violation("DECODE_FAILURE", Status.INVALID_ARGS, `the reply holds the unknown framework error ${value}`);
}
