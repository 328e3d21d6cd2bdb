import type { EventMethod, OneWayMethod, Protocol, TwoWayMethod } from "./protocol.js";

// The types of a protocol's clients and servers, derived from its generated description.

/** The methods of `P` that are of one of the kinds, with their doc comments. */
export type MethodsOfKind<P extends Protocol, Kind extends string> = {
  [Key in keyof P["methods"] as P["methods"][Key] extends { kind: Kind } ? Key : never]: P["methods"][Key];
};

export type Calls<P extends Protocol> = MethodsOfKind<P, "oneWay" | "twoWay">;
export type Events<P extends Protocol> = MethodsOfKind<P, "event">;

export type RequestOf<M> =
  M extends TwoWayMethod<infer Request, unknown> ? Request : M extends OneWayMethod<infer Request> ? Request : never;
export type ResponseOf<M> = M extends TwoWayMethod<unknown, infer Response> ? Response : never;
export type PayloadOf<M> = M extends EventMethod<infer Payload> ? Payload : never;

// biome-ignore lint/suspicious/noConfusingVoidType: generated code spells "no payload" as void
type IfVoid<T, Then, Else> = [T] extends [void] ? Then : Else;

/** What a handler may give for a response. An empty success can be spelt `{ ok: true }`. */
export type Reply<Response> = Response extends { ok: true; value: infer Value }
  ? IfVoid<Value, { readonly ok: true; readonly value?: Value | undefined | Record<string, never> }, Response>
  : Response;

/** Sends the events of `P` to a client. After the connection has ended, events are dropped. */
export type EventSender<P extends Protocol> = {
  readonly [Key in keyof Events<P>]: (payload: PayloadOf<Events<P>[Key]>) => void;
};

/** The connection that a request came in on. Its members can be destructured, and kept. */
export interface ServerContext<P extends Protocol> {
  /** Sends events on this connection. */
  readonly events: EventSender<P>;
  /**
   * Aborts when the client has gone or the connection has ended. On an `@extended` protocol each two-way call has its
   * own, which also aborts when the caller aborts or times out. A busy handler can poll `signal.aborted`.
   */
  readonly signal: AbortSignal;
  /** Closes the connection, first telling the client why if a status is given. Replies not yet sent are dropped. */
  readonly close: (epitaph?: number) => void;
}

// Users build objects of the type above, to test their handlers. So what is added to a context goes in the next.

/** All that a handler is given besides its request. */
export interface HandlerContext<P extends Protocol> extends ServerContext<P> {
  /** Aborts when the client has gone or the connection has ended, even after the call has been answered. */
  readonly connectionSignal: AbortSignal;
  /** Resolves when there is room to send an event. It rejects with the abort's reason once the client has gone. */
  readonly ready: () => Promise<void>;
}

/** An implementation of `P`. A handler owns the handles in its request. */
export type Handlers<P extends Protocol> = HandlersWith<P, HandlerContext<P>>;

/** `Handlers` that use only `events`, `signal` and `close` of their context. */
export type Server<P extends Protocol> = HandlersWith<P, ServerContext<P>>;

type HandlersWith<P extends Protocol, Context> = {
  [Key in keyof Calls<P>]: (
    request: RequestOf<Calls<P>[Key]>,
    context: Context,
  ) => Calls<P>[Key] extends { kind: "twoWay" }
    ? // Promise is named beside PromiseLike because it makes the error for a wrong asynchronous reply short.
        | Reply<ResponseOf<Calls<P>[Key]>>
        | Promise<Reply<ResponseOf<Calls<P>[Key]>>>
        | PromiseLike<Reply<ResponseOf<Calls<P>[Key]>>>
    : unknown;
};

/** A flexible call whose ordinal the server does not know. A two-way one has been answered already. */
export interface UnknownMethod {
  /** The ordinal in the call's header. */
  readonly ordinal: bigint;
  /** Whether the caller wanted a reply. */
  readonly isTwoWay: boolean;
}

/** A flexible event whose ordinal the client does not know. */
export interface UnknownEvent {
  /** The ordinal in the event's header. */
  readonly ordinal: bigint;
}

/** Any event of `P`, shaped like a union. */
export type ProtocolEvent<P extends Protocol> =
  | {
      [Key in keyof Events<P>]: { readonly kind: Key; readonly value: PayloadOf<Events<P>[Key]> };
    }[keyof Events<P>]
  | { readonly kind: "$unknown"; readonly value: UnknownEvent };

/** A listener for each event of `P`, and for those that it does not know. */
export type EventHandlers<P extends Protocol> = {
  [Key in keyof Events<P>]: (payload: PayloadOf<Events<P>[Key]>) => void;
} & { $unknown: (event: UnknownEvent) => void };

/** The methods of a client whose two-way calls take `Options`, and give a promise or not. */
export type ClientMethods<P extends Protocol, Options, Mode extends "async" | "sync"> = {
  readonly [Key in keyof Calls<P>]: Calls<P>[Key] extends { kind: "twoWay" }
    ? (
        ...args: IfVoid<
          RequestOf<Calls<P>[Key]>,
          [options?: Options] | [request: undefined, options?: Options],
          [request: RequestOf<Calls<P>[Key]>, options?: Options]
        >
      ) => Mode extends "async" ? Promise<ResponseOf<Calls<P>[Key]>> : ResponseOf<Calls<P>[Key]>
    : (request: RequestOf<Calls<P>[Key]>) => void;
};
