import { type Channel, Status, ZxError } from "../../channel/index.js";
import { printableLines } from "../../text/index.js";
import { DecodeError, EncodeError } from "../../wire/index.js";

/** Why a connection ended. */
export type TeardownReason =
  /** The other side closed its end. For a server that is no error. */
  | "PEER_CLOSED"
  /** The server closed its end, and said why in `epitaph`. */
  | "EPITAPH"
  /** This side was closed or unbound, or its loop shut down. */
  | "VOLUNTARY_SHUTDOWN"
  /** A request had the wrong magic number or wire format version. */
  | "INCOMPATIBLE_FORMAT"
  /** A message had an ordinal or txid that the protocol does not allow. */
  | "UNEXPECTED_MESSAGE"
  | "DECODE_FAILURE"
  | "ENCODE_FAILURE"
  /** The channel refused a message: too large, a wrong handle, or a full queue. */
  | "WRITE_FAILURE"
  /** A handler threw, or its promise rejected. */
  | "HANDLER_FAILURE"
  /** The client had to read on for a reply, while its event iterator was too far behind. */
  | "EVENT_OVERFLOW";

/** Why a call failed: its connection ended, or one of the failures that leave the connection open. */
export type FailureReason = TeardownReason | "UNKNOWN_METHOD" | "TIMED_OUT" | "ABORTED" | "DEADLOCK";

/** What went wrong, apart from the call that it happened to. */
export interface Failure<Reason extends FailureReason = FailureReason> {
  /** What happened, as a word to match on. */
  readonly reason: Reason;
  /** A Zircon status: the epitaph, if one other than OK was received. */
  readonly status: number;
  /** What happened, for people. */
  readonly message: string;
  /** The epitaph that was sent or received. */
  readonly epitaph?: number | undefined;
  /** The field that could not be encoded or decoded, such as "items[3].name". */
  readonly path?: string | undefined;
  /** What was thrown, on this side or the other. */
  readonly cause?: unknown;
}

/** How a connection ended. */
export type Teardown = Failure<TeardownReason>;

/** A call, reply or event that failed in transport. A method's own `error` arrives as a `Result` instead. */
export class FidlError extends ZxError {
  override name = "FidlError";
  /** What went wrong, as a word to match on. */
  readonly reason: FailureReason;
  /** Such as "fuchsia.examples/Echo.EchoString"; the protocol alone if no one method is concerned. */
  readonly method: string;
  /** The field that could not be encoded or decoded, such as "items[3].name". */
  readonly path: string | undefined;
  /** The epitaph that ended the connection. */
  readonly epitaph: number | undefined;

  /** Only clients and bindings make these. */
  constructor(...notForUsers: [never, never]);
  /** @internal */
  constructor(method: string, failure: Failure);
  constructor(method: string, { reason, status, message, epitaph, path, cause }: Failure) {
    super(status, `${method}: ${message}`, cause === undefined ? undefined : { cause });
    this.reason = reason;
    this.method = method;
    this.path = path;
    this.epitaph = epitaph;
    // The name by which the platform's own aborted operations are recognised.
    if (reason === "ABORTED") this.name = "AbortError";
  }
}

/** Thrown when the peer breaks the protocol. The connection catches it and ends, so users never see it. */
export class ProtocolError extends Error {
  readonly teardown: Teardown;

  constructor(reason: TeardownReason, status: number, message: string) {
    super(message);
    this.teardown = { reason, status, message };
  }
}

export function malformed(message: string): ProtocolError {
  return new ProtocolError("DECODE_FAILURE", Status.INVALID_ARGS, message);
}

export function unexpected(message: string): ProtocolError {
  return new ProtocolError("UNEXPECTED_MESSAGE", Status.NOT_SUPPORTED, message);
}

/** The message of any thrown value. It never throws, whatever getters the value has. */
export function messageOf(error: unknown): string {
  try {
    if (error instanceof ZxError) return error.summary;
    if (typeof error !== "object" || error === null) return String(error);
    const { message } = error as { message?: unknown };
    if (typeof message === "string") return message;
  } catch {
    // The words below will do.
  }
  return "an object that is no Error";
}

/** Describes what was thrown while `doing` something, such as "encode the request". */
export function failureFrom<Reason extends FailureReason>(
  reason: Reason,
  doing: string,
  error: unknown,
): Failure<Reason> {
  const status = error instanceof ZxError ? error.status : Status.INTERNAL;
  if (error instanceof EncodeError || error instanceof DecodeError) {
    const { path, detail } = error;
    return { reason, status, path, message: `cannot ${doing}: ${path === "" ? "" : `field ${path}: `}${detail}` };
  }
  const cause = error instanceof ZxError ? undefined : error;
  return { reason, status, cause, message: `cannot ${doing}: ${messageOf(error)}` };
}

/** Describes what was thrown while reading a message. `what` is such as "the reply". */
export function teardownFrom(error: unknown, what: string): Teardown {
  if (error instanceof ProtocolError) return error.teardown;
  const failure = failureFrom("DECODE_FAILURE", `decode ${what}`, error);
  if (!(error instanceof DecodeError)) return failure;
  return { ...failure, message: `${failure.message}; check that both sides were generated from the same FIDL` };
}

export function voluntary(message: string, epitaph?: number): Teardown {
  return { reason: "VOLUNTARY_SHUTDOWN", status: Status.CANCELED, message, epitaph };
}

/** Adds to a teardown why the peer closed its end, if that is known. `channel` must still be open. */
export function withPeerCause(channel: Channel, teardown: Teardown): Teardown {
  const cause = channel.peerCloseCause;
  if (cause === undefined) return teardown;
  const message = `${teardown.message}: ${printableLines(cause.message)}`;
  return { ...teardown, message, cause: cause.error ?? new Error(cause.message) };
}

/** Whether the other side ended the connection by closing its end. */
export function isPeerClose({ reason }: Failure): boolean {
  return reason === "PEER_CLOSED" || reason === "EPITAPH";
}

export function deadlocked(message: string): Failure {
  return { reason: "DEADLOCK", status: Status.BAD_STATE, message: `deadlock: ${message}` };
}

export function timedOut(what: string, timeout: number | undefined): Failure {
  return { reason: "TIMED_OUT", status: Status.TIMED_OUT, message: `no ${what} came within ${timeout} ms` };
}

/**
 * A promise that rejects with an error made two microtasks from now. By then the promise of a call has adopted it, so
 * the engine follows the chain of awaits and puts the caller in the stack, at no cost to calls that succeed.
 */
export function rejectWithCallerStack(method: string, failure: Failure): Promise<never> {
  return Promise.resolve()
    .then()
    .then(() => {
      throw new FidlError(method, failure);
    });
}
