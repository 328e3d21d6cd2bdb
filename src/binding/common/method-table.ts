import { Status, ZxError } from "../../channel/index.js";
import type { Codec } from "../../wire/index.js";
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
  /** What every object has under this key, such as `toString`. It is nobody's handler. */
  readonly builtIn: unknown;
  /** The next method in the same bucket of the table. */
  next: MethodEntry | null = null;

  constructor(protocolName: string, key: string, method: Method) {
    const twoWay = method.kind === "twoWay" ? method : undefined;
    this.key = key;
    this.fullName = `${protocolName}.${method.name}`;
    this.isEvent = method.kind === "event";
    this.isTwoWay = twoWay !== undefined;
    this.ordinalLow = Number(BigInt.asIntN(32, method.ordinal)) | 0;
    this.ordinalHigh = Number(BigInt.asIntN(32, method.ordinal >> 32n)) | 0;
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
  private readonly buckets: (MethodEntry | null)[];

  constructor(protocol: Protocol) {
    this.protocol = protocol;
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
  find(header: DataView): MethodEntry | null {
    const low = header.getInt32(8, true);
    const high = header.getInt32(12, true);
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
  return new MethodTable(protocol);
});

/** Throws if `names` were meant for events, but none of them is one. */
export function checkEventKinds({ protocol, methods }: MethodTable, names: readonly string[]): void {
  const kinds = [...methods.filter((method) => method.isEvent).map((event) => event.key), "$unknown"];
  if (names.length === 0 || names.some((name) => kinds.includes(name))) return;
  const message = `${protocol.name} has no event ${JSON.stringify(names[0])}; it has ${kinds.join(", ")}`;
  throw new ZxError(Status.INVALID_ARGS, message);
}
