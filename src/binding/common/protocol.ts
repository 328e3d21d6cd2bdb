import type { Codec } from "../../wire/index.js";

// Generated code describes protocols and services as plain data of these shapes. Each shape is frozen: add only
// optional members.

/** The reply of a method that is declared with `error`. */
export type Result<Value, Failure> =
  { readonly ok: true; readonly value: Value } | { readonly ok: false; readonly error: Failure };

interface MethodBase {
  /** As written in FIDL, such as "EchoString". */
  readonly name: string;
  /** What stands for the method in a message's header. */
  readonly ordinal: bigint;
  /** Whether a peer that does not know the method may go on. */
  readonly flexible: boolean;
}

/** A call without a reply. `Request` is `void` if it has no payload. */
export interface OneWayMethod<Request> extends MethodBase {
  /** Tells the kinds of method apart. */
  readonly kind: "oneWay";
  /** The codec of the request, if it has a payload. */
  readonly request?: Codec<unknown>;
  /** Only carries the types; never set. */
  readonly types?: { readonly request: Request };
}

/** A call with a reply. `Response` is what the caller gets: a payload, `void`, or a `Result` of those. */
export interface TwoWayMethod<Request, Response> extends MethodBase {
  /** Tells the kinds of method apart. */
  readonly kind: "twoWay";
  /** The codec of the request, if it has a payload. */
  readonly request?: Codec<unknown>;
  /** The reply's body. If the method is flexible or has an error, that is its result union. */
  readonly response?: Codec<unknown>;
  /** Whether the method declares an `error`. */
  readonly hasError?: boolean;
  /** Set if the method has a result union whose success is `()`. */
  readonly emptySuccess?: boolean;
  /** Only carries the types; never set. */
  readonly types?: { readonly request: Request; readonly response: Response };
}

/** A message that the server sends unasked. `Payload` is `void` if it has none. */
export interface EventMethod<Payload> extends MethodBase {
  /** Tells the kinds of method apart. */
  readonly kind: "event";
  /** The codec of the payload, if there is one. */
  readonly payload?: Codec<unknown>;
  /** Only carries the types; never set. */
  readonly types?: { readonly payload: Payload };
}

/** Any method of a protocol. */
export type Method = OneWayMethod<unknown> | TwoWayMethod<unknown, unknown> | EventMethod<unknown>;

/** What an `@extended` protocol's description holds: the runtime's support for it. */
export interface Extended {
  /** Tells it from other objects. */
  readonly kind: "extended";
}

/** The description of a protocol. A generated one narrows `name` to its literal, and `methods` to its own. */
export interface Protocol {
  /** Such as "fuchsia.examples/Echo". */
  readonly name: string;
  /** Such as "fuchsia.examples.Echo", if the protocol is `@discoverable`. */
  readonly discoverableName?: string;
  /** Which unknown flexible messages are tolerated: all, one-way calls and events, or none. */
  readonly openness: "open" | "ajar" | "closed";
  /** Set if the protocol is `@extended`: its messages may be large, and one call can fail or be cancelled alone. */
  readonly extended?: Extended;
  /** By their names in TypeScript, composed ones included. */
  readonly methods: { readonly [key: string]: Method };
}

/** One protocol of a service. */
export interface ServiceMember<P extends Protocol = Protocol> {
  /** As written in FIDL, which is also its name in the instance's directory. */
  readonly name: string;
  /** What the member speaks. */
  readonly protocol: P;
}

/** The description of a FIDL service. */
export interface Service {
  /** Such as "fuchsia.examples/EchoService". */
  readonly name: string;
  /** Such as "fuchsia.examples.EchoService": the name of its directory. */
  readonly discoverableName: string;
  /** By their names in TypeScript. */
  readonly members: { readonly [key: string]: ServiceMember };
}
