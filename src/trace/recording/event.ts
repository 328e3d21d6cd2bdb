import type { ControlKind } from "../reading/inspect/control-messages.js";
import type { Inspection } from "../reading/inspect/inspect.js";
import type { HandleInfo } from "../reading/inspect/placeholder-handle.js";

export type EventKind =
  "request" | "reply" | "event" | ControlKind | "raw" | "malformed" | "refused" | "close" | "route";

/** One line of a trace, and one row of its page. */
export interface TraceEvent {
  /** Milliseconds since the trace began. */
  readonly time: number;
  readonly kind: EventKind;
  /** A component or thread; undefined for an end that nobody has bound. */
  readonly from: string | undefined;
  readonly to: string | undefined;
  /** The role of the sender. */
  readonly role?: "client" | "server" | undefined;
  /** For a failed route, the capability. */
  readonly protocol: string | undefined;
  /** Without its protocol. */
  readonly method?: string | undefined;
  /** The value in brief, or what happened. */
  readonly text: string;
  /** What went wrong, if the text does not say. */
  readonly error?: string | undefined;
  /** For the page: the stack and causes of an error that failed a call or ended a connection. */
  readonly stack?: string | undefined;
  readonly failed: boolean;
  /** The higher of the koids of the channel's ends, which is the server's unless the ends were swapped. */
  readonly channel?: number;
  readonly txid?: number | undefined;
  /** Of a reply: the milliseconds since its request was written. */
  readonly latency?: number | undefined;
  /** If the writer does not know a message's type or receiver, there are two events: "queued", and when "read". */
  readonly stage?: "queued" | "read" | undefined;
  readonly message?: TracedMessage;
}

export interface TracedMessage {
  /** For a large message, its frame and then its body. They are only valid while the event is being emitted. */
  readonly bytes: Uint8Array;
  /** How many of the bytes the channel carries. */
  readonly channelLength: number;
  readonly handles: readonly HandleInfo[];
  readonly inspection: Inspection | undefined;
}
