import type { Teardown } from "../../../binding/index.js";
import type { CloseCause } from "../../../channel/index.js";
import type { TraceEvent } from "../event.js";
import { stackOf } from "./describe-error.js";
import type { Owner } from "./registry.js";

export type CloseDescription = Pick<TraceEvent, "text" | "failed" | "stack">;

/** A close by this side. */
export function describeOwnClose({ reason, message, cause }: Teardown): CloseDescription {
  const failed = reason !== "VOLUNTARY_SHUTDOWN";
  return { text: failed ? `${reason}: ${message}` : message, failed, stack: stackOf(cause) };
}

/** What is known of the other side, once it has closed. */
export interface ClosedPeer {
  readonly role: Owner["role"];
  /** Undefined if no client or server in this trace has bound its end. */
  readonly owner: Owner | undefined;
  readonly isRemote: boolean;
  readonly cause: CloseCause | undefined;
}

/** A close by the other side. Gives undefined if the trace has already shown all that is known of it. */
export function describePeerClose(
  { reason }: Teardown,
  { role, owner, isRemote, cause }: ClosedPeer,
): CloseDescription | undefined {
  if (owner?.closed === "failed") return undefined;
  if (cause === undefined && (reason === "EPITAPH" || owner?.closed !== undefined)) return undefined;
  const what = owner === undefined && !isRemote ? `the ${role} end was closed unbound` : `the ${role} is gone`;
  if (cause === undefined) return { text: what, failed: false };
  return { text: `${what}: ${cause.message}`, failed: cause.error !== undefined, stack: stackOf(cause.error) };
}
