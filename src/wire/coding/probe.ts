// Generated code holds no description of a type, but its `read` is one: it calls the decoder once for each member.
// A probe takes the decoder's place, and answers each call with the member's shape instead of its value.

import { DEFAULT_CHANNEL_RIGHTS, ObjectType, Rights } from "../../channel/index.js";
import { MAX_COUNT } from "../format/constants.js";
import type { LayoutShape, MemberShape, NamedShape, Shape } from "../format/shape.js";
import type { Codec } from "./codec.js";
import type { Decoder, Read } from "./decoder.js";

const PRIMITIVES = "bool int8 int16 int32 int64 uint8 uint16 uint32 uint64 float32 float64 frameworkError";

const shapes = /* @__PURE__ */ new WeakMap<Codec<unknown>, NamedShape>();

/** What the codec's type is made of. It throws for a codec that generated code did not make with this package. */
export function shapeOf(codec: Codec<unknown>): NamedShape {
  const shape = shapes.get(codec) ?? codec.describe?.();
  if (shape === undefined) throw new Error(`the codec of ${codec.name} comes from another copy of zirconia`);
  shapes.set(codec, shape);
  return shape;
}

/** Has the methods of a decoder that generated code calls. */
export class Probe {
  /** A codec that finds a probe here calls `named`, and reads nothing. */
  readonly probe: Probe = this;
  /** Generated code has just called `present`, so the next member is optional. */
  private isOptional = false;

  constructor() {
    for (const type of PRIMITIVES.split(" ")) Reflect.set(this, type, () => ({ kind: "primitive", type }));
  }

  get asDecoder(): Decoder {
    return this as unknown as Decoder;
  }

  named(codec: Codec<unknown>): unknown {
    return this.answer(shapeOf(codec));
  }

  padding(): void {}

  present(): boolean {
    this.isOptional = true;
    return true;
  }

  string(_at: number, bound: number = MAX_COUNT): Shape {
    return this.answer({ kind: "string", bound });
  }

  bytes(_at: number, bound: number = MAX_COUNT): Shape {
    return this.answer({ kind: "bytes", bound });
  }

  byteArray(_at: number, count: number): Shape {
    return { kind: "byteArray", count };
  }

  vector(_at: number, _stride: number, read: Read<unknown>, bound: number = MAX_COUNT): Shape {
    return this.answer({ kind: "vector", element: shapeReadBy(read), bound });
  }

  array(_at: number, _stride: number, read: Read<unknown>, count: number): Shape {
    return { kind: "array", element: shapeReadBy(read), count };
  }

  box(_at: number, _size: number, read: Read<unknown>): Shape {
    return { kind: "box", element: shapeReadBy(read) };
  }

  handle(_at: number, objectType: number, rights: number = Rights.SAME_RIGHTS): Shape {
    return this.answer({ kind: "handle", objectType, rights });
  }

  endpoint(at: number): Shape {
    return this.handle(at, ObjectType.CHANNEL, DEFAULT_CHANNEL_RIGHTS);
  }

  private answer(shape: Shape): Shape {
    const { isOptional } = this;
    this.isOptional = false;
    return isOptional ? { kind: "optional", element: shape } : shape;
  }
}

/** Runs generated code against a probe. For a struct's `read`, the result is an object of shapes. */
export function shapeReadBy<T = Shape>(read: Read<unknown>): T {
  return read(new Probe().asDecoder, 0) as T;
}

/** The shape of a struct, table or union. Its members are listed on first use, since they may refer back to it. */
export function layoutShape(
  { kind, name, size, resource }: Pick<LayoutShape, "kind" | "name" | "size" | "resource">,
  { flexible = false, sensitive = [] }: { readonly flexible?: boolean; readonly sensitive?: true | readonly string[] },
  listMembers: () => [position: number, key: string, shape: Shape][],
): LayoutShape {
  let members: MemberShape[] | undefined;
  return {
    kind,
    name,
    size,
    resource,
    flexible,
    sensitive: sensitive === true,
    get members(): MemberShape[] {
      members ??= listMembers().map(([position, key, shape]) => {
        return { key, position, shape, sensitive: sensitive !== true && sensitive.includes(key) };
      });
      return members;
    },
  };
}
