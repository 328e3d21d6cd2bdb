import { messageOf, tryWriteEpitaph } from "../../binding/index.js";
import { type Channel, type CloseCause, Status, statusName, ZxError } from "../../channel/index.js";
import type { Options } from "../gen/fuchsia.io.js";

/** A request to connect `channel` to what lies at `path`. Whoever gets the request owns the channel. */
export interface OpenRequest {
  readonly path: string;
  /** fuchsia.io's `Flags`. */
  readonly flags: bigint;
  readonly options?: Options;
  readonly channel: Channel;
}

/**
 * What handling a request returns: a promise if the request has to wait for room in another directory's queue. The
 * promise never rejects. A server that passes it on reads no further requests while too many wait.
 */
export type Opening = void | Promise<void>;

/** Closes a server end with an epitaph. `cause` reaches the client's errors beside the channel. */
export function closeWithEpitaph(channel: Channel, status: number, cause: CloseCause): void {
  tryWriteEpitaph(channel, status);
  channel.closeWithCause(cause);
}

/** Fails an open with `status`. `cause` becomes the cause of the opener's errors. */
export function refuse(channel: Channel, status: number, cause: string | Error = statusName(status)): void {
  const error = typeof cause === "string" ? new ZxError(status, cause) : cause;
  closeWithEpitaph(channel, status, { message: messageOf(error), error });
}

/** Fails an open because of what was thrown: with its status if it is a ZxError, or else with INTERNAL. */
export function refuseFor(channel: Channel, error: unknown): void {
  if (error instanceof ZxError) refuse(channel, error.status, error);
  else
    closeWithEpitaph(channel, Status.INTERNAL, {
      message: `the directory's server failed: ${messageOf(error)}`,
      error,
    });
}
