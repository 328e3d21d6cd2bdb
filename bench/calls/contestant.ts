import type { Place } from "../cases/job.js";
import type { Value } from "../cases/values.js";

/**
 * An RPC library, with `C` as its connection. Calls give the library's own promise, or when blocking the reply, so that
 * nobody pays for a wrapper.
 * Every message must be serialised, and none handled on its writer's stack.
 */
export interface Contestant<C> {
  connect(place: Place, withHandles: boolean): C;
  echo(connection: C, text: string): unknown;
  /** The text in a reply to `echo`, `give` or `open`. */
  textOf(reply: unknown): unknown;
  /** Echoes an object. */
  mirror?(connection: C, value: Value): unknown;
  /** Echoes the text in a call that also passes a new handle, which the server closes. */
  give?(connection: C, text: string): unknown;
  /** Opens a second connection through the first, echoes the text over it, and closes it. */
  open?(connection: C, text: string): unknown;
  /** Gives a call on each of many protocols, for a library that has code for each. */
  connectProtocols?(): Promise<((value: Value) => unknown)[]>;
  close?(connection: C): void;
}

export const identity = <T>(value: T): T => value;
