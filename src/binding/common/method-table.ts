import { Status, ZxError } from "../../channel/index.js";
import { quote } from "../../text/index.js";
import { type Codec, type MessageView, ordinalHighOf, ordinalLowOf, splitOrdinal } from "../../wire/index.js";
import type { Extension } from "./extension.js";
import type { Method, Protocol } from "./protocol.js";

/** A method in the form that the call path wants: one shape for every kind, and no BigInt. */
export class MethodEntry {
  /** The name in TypeScript. */
  readonly key: string;
  /** Such as "fuchsia.examples/Echo.EchoString". */
  readonly fullName: string;
  readonly isEvent: boolean;
  readonly isTwoWay: boolean;
  readonly ordinalLow: number;
  readonly ordinalHigh: number;
  readonly flexible: boolean;
  /** The payload of the request or event. */
  readonly payload: Codec<unknown> | undefined;
  readonly response: Codec<unknown> | undefined;
  readonly hasError: boolean;
  readonly hasResultUnion: boolean;
  readonly emptySuccess: boolean;
  /** What every object inherits under this key, such as `toString`. It does not count as a handler. */
  readonly builtIn: unknown;
  /** The next method in the same bucket of the table. */
  next: MethodEntry | null = null;

  constructor(protocolName: string, key: string, method: Method) {
    const twoWay = method.kind === "twoWay" ? method : undefined;
    this.key = key;
    this.fullName = `${protocolName}.${method.name}`;
    this.isEvent = method.kind === "event";
    this.isTwoWay = twoWay !== undefined;
    const [low, high] = splitOrdinal(method.ordinal);
    this.ordinalLow = low | 0;
    this.ordinalHigh = high | 0;
    this.flexible = method.flexible;
    this.payload = method.kind === "event" ? method.payload : method.request;
    this.response = twoWay?.response;
    this.hasError = twoWay?.hasError === true;
    this.hasResultUnion = this.isTwoWay && (this.flexible || this.hasError);
    this.emptySuccess = twoWay?.emptySuccess === true;
    this.builtIn = Reflect.get(Object.prototype, key);
  }
}

/** A protocol's methods, by ordinal. */
export class MethodTable {
  readonly protocol: Protocol;
  readonly methods: readonly MethodEntry[];
  /** Set if the protocol is `@extended`. */
  readonly extension: Extension | undefined;
  private readonly buckets: (MethodEntry | null)[];

  constructor(protocol: Protocol) {
    this.protocol = protocol;
    this.extension = protocol.extended as Extension | undefined;
    this.methods = Object.entries(protocol.methods).map(([key, method]) => new MethodEntry(protocol.name, key, method));
    // Ordinals are hashes already, so their low bits pick a bucket.
    this.buckets = Array.from({ length: 2 << (32 - Math.clz32(this.methods.length)) }, () => null);
    for (const method of this.methods) {
      const index = method.ordinalLow & (this.buckets.length - 1);
      method.next = this.buckets[index] ?? null;
      this.buckets[index] = method;
    }
  }

  /** The method that a message's header names. */
  find(message: MessageView): MethodEntry | null {
    const low = ordinalLowOf(message);
    const high = ordinalHighOf(message);
    let method = this.buckets[low & (this.buckets.length - 1)] as MethodEntry | null;
    while (method !== null && (method.ordinalLow !== low || method.ordinalHigh !== high)) method = method.next;
    return method;
  }
}

/** Memoises what is built once for each protocol, such as its table or its client class. */
export function perProtocol<Key extends object, Value>(build: (key: Key) => Value): (key: Key) => Value {
  const built = new WeakMap<Key, Value>();
  return (key) => {
    let value = built.get(key);
    if (value === undefined) {
      value = build(key);
      built.set(key, value);
    }
    return value;
  };
}

export const methodTable: (protocol: Protocol) => MethodTable = /* @__PURE__ */ perProtocol((protocol: Protocol) => {
  if (typeof protocol?.name !== "string" || typeof protocol.methods !== "object") {
    throw new ZxError(Status.INVALID_ARGS, "expected a protocol from a generated module as the first argument");
  }
  if (protocol.extended !== undefined && protocol.extended.kind !== "extended") {
    throw new ZxError(
      Status.INVALID_ARGS,
      `${protocol.name}: only the attribute @extended in FIDL can set \`extended\``,
    );
  }
  return new MethodTable(protocol);
});

/** Throws if `names` were meant for events, but none of them is one. */
export function checkEventKinds({ protocol, methods }: MethodTable, names: readonly string[]): void {
  const kinds = [...methods.filter((method) => method.isEvent).map((event) => event.key), "$unknown"];
  if (names.length === 0 || names.some((name) => kinds.includes(name))) return;
  const message = `${protocol.name} has no event ${quote(String(names[0]))}; it has ${kinds.join(", ")}`;
  throw new ZxError(Status.INVALID_ARGS, message);
}
