// Random values of any FIDL type, made from the IR alone.

import type fc from "fast-check";
import { Channel, ClientEnd, createOpaqueHandle, EventPair, Fifo, ServerEnd, Socket, Vmo, ZxEvent } from "zirconia";
import { withKeys } from "../../src/codegen/syntax/names.js";
import type { Library, Type } from "../../src/ir/index.js";

/** Past this depth, values take the shortest way out that their type has. */
const DEEP = 5;

/** The layouts of some libraries by full name, each with its `kind`. */
export function layoutsOf(libraries: Library[]) {
  const kinds = ["struct", "table", "union", "enum", "bits"] as const;
  const all = libraries.flatMap((ir) =>
    kinds.flatMap((kind) => ir[`${kind}_declarations`].map((d) => ({ ...d, kind }))),
  );
  return new Map(all.map((layout) => [layout.name, layout]));
}

function one([kept, other]) {
  other.close();
  return kept;
}

export function makeHandle(objectType: number) {
  if (objectType === 0 || objectType === 5) return ZxEvent.create();
  if (objectType === 3) return Vmo.create(0);
  if (objectType === 4) return one(Channel.create());
  if (objectType === 14) return one(Socket.create());
  if (objectType === 16) return one(EventPair.create());
  if (objectType === 19) return one(Fifo.create(1, 1));
  return createOpaqueHandle(objectType);
}

/** Thrown for a type that has no value that can be encoded, such as an empty flexible union. */
export class NoValue extends Error {}

export class ValueMaker {
  /** Every handle that was made, for the caller to close. */
  readonly handles = [];
  readonly #layouts: ReturnType<typeof layoutsOf>;
  readonly #random: fc.Random;

  constructor(layouts: ReturnType<typeof layoutsOf>, random: fc.Random) {
    this.#layouts = layouts;
    this.#random = random;
  }

  layout(name: string, depth = 0) {
    const layout = this.#layouts.get(name);
    const members = withKeys(layout.members);
    const entries = (chosen) => Object.fromEntries(chosen.map((m) => [m.key, this.#value(m.type, depth + 1)]));
    if (depth > 12) throw new NoValue();
    switch (layout.kind) {
      case "struct":
        return layout.is_empty_success_struct ? undefined : entries(members);
      case "table":
        return entries(members.filter(() => depth < DEEP && this.#random.nextBoolean()));
      case "union": {
        const { key, type } = this.#pick(members);
        return { kind: key, value: this.#value(type, depth + 1) };
      }
      case "enum":
        return layout.strict
          ? narrow(layout.type, BigInt(this.#pick(members).value.value))
          : this.#primitive(layout.type);
      default: {
        const { subtype } = layout.type;
        return narrow(subtype, BigInt(this.#primitive(subtype)) & (layout.strict ? BigInt(layout.mask) : -1n));
      }
    }
  }

  #value(type: Type, depth: number) {
    if (type.nullable && (depth >= DEEP || this.#random.nextInt(0, 2) === 0)) return null;
    switch (type.kind_v2) {
      case "primitive":
        return this.#primitive(type.subtype);
      case "internal":
        return -2;
      case "string":
        return this.#string(type.maybe_element_count ?? 80);
      case "array":
        return this.#elements(type.element_type, type.element_count, depth);
      case "vector": {
        const most = depth >= DEEP ? 0 : type.element_type.kind_v2 === "primitive" ? 70 : 3;
        const count = this.#random.nextInt(0, Math.min(most, type.maybe_element_count ?? most));
        return this.#elements(type.element_type, count, depth);
      }
      case "handle":
        return this.#handle(type.obj_type, type.rights);
      case "endpoint":
        return new (type.role === "client" ? ClientEnd : ServerEnd)(this.#handle(4, 0xf00e));
      default:
        return this.layout(type.identifier, depth);
    }
  }

  #elements(type: Type, length: number, depth: number) {
    const items = Array.from({ length }, () => this.#value(type, depth + 1));
    return type.subtype === "uint8" ? Uint8Array.from(items) : items;
  }

  #handle(objectType: number, rights: number) {
    const made = makeHandle(objectType);
    const exact = rights === 0x8000_0000;
    const handle = exact ? made : made.replace((rights & made.rights) >>> 0);
    this.handles.push(handle);
    if (!exact && handle.rights !== rights) throw new NoValue();
    return handle;
  }

  #string(bound: number) {
    const alphabet = this.#pick([
      ["a", "Z", " ", "\0", "\x7f"],
      ["a", "é", "€", "😀", "\ufeff", "\ufffd"],
    ]);
    let text = "";
    for (let room = this.#random.nextInt(0, Math.min(bound, 80)); ; ) {
      const character = this.#pick(alphabet);
      room -= Buffer.byteLength(character);
      if (room < 0) return text;
      text += character;
    }
  }

  #primitive(subtype: string) {
    if (subtype === "bool") return this.#random.nextBoolean();
    if (subtype.startsWith("float")) {
      const value = this.#pick([-0, Number.NaN, Number.NEGATIVE_INFINITY, (this.#random.nextDouble() - 0.5) * 1e9]);
      return subtype === "float32" ? Math.fround(value) : value;
    }
    const bits = Number(subtype.replace(/\D+/, ""));
    const half = 1n << BigInt(bits - 1);
    const raw = this.#pick([0n, -1n, half, half - 1n, this.#random.nextBigInt(0n, half * 2n)]);
    return narrow(subtype, subtype.startsWith("u") ? BigInt.asUintN(bits, raw) : BigInt.asIntN(bits, raw));
  }

  #pick<T>(choices: T[]): T {
    if (choices.length === 0) throw new NoValue();
    return choices[this.#random.nextInt(0, choices.length - 1)];
  }
}

const narrow = (subtype: string, value: bigint) => (subtype.endsWith("64") ? value : Number(value));
