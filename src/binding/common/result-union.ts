import { Status } from "../../channel/index.js";
import { closeHandlesOf } from "../../wire/index.js";
import { type Failure, malformed } from "./errors.js";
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
  message: "the server does not know this method; if it is new, generate the server's code again",
};

/** The union for what a handler returned; undefined if that should have been a Result and is not. */
export function toResultUnion(method: MethodEntry, response: unknown): ResultUnion | undefined {
  if (!method.hasError) return { kind: "response", value: method.emptySuccess ? undefined : response };
  const result = response as { ok?: unknown; value?: unknown; error?: unknown } | null | undefined;
  try {
    if (result?.ok === true) return { kind: "response", value: result.value };
    return result?.ok === false ? { kind: "err", value: result.error } : undefined;
  } catch {
    // A value whose getters throw is no Result either.
    return undefined;
  }
}

/** Leaves the union's member out of an encoding error's message, since a handler returns the payload without it. */
export function withoutUnionMember<F extends Failure>(failure: F): F {
  const message = failure.message.replace(": field response: ", ": ").replace(": field response.", ": field ");
  return { ...failure, message };
}

/** What the caller gets for a union, or UNKNOWN_METHOD. */
export function fromResultUnion(method: MethodEntry, { kind, value }: ResultUnion): unknown {
  if (kind === "response") {
    const success = method.emptySuccess ? undefined : value;
    return method.hasError ? { ok: true, value: success } : success;
  }
  if (kind === "err") return { ok: false, error: value };
  if (value === Status.NOT_SUPPORTED) return UNKNOWN_METHOD;
  throw malformed(`the reply holds the unknown framework error ${value}`);
}

/** Closes the handles of a response, in the form that handlers give and callers get, that nobody will take. */
export function dropResponse(method: MethodEntry, response: unknown): void {
  if (!method.response?.resource) return;
  if (!method.hasResultUnion) closeHandlesOf(method.response, response);
  // A handler that forgot to wrap its payload in a Result has still given up the payload's handles.
  else closeHandlesOf(method.response, toResultUnion(method, response) ?? { kind: "response", value: response });
}
