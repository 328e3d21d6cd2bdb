// Generated code holds no description of a type, but its `read` is one: a call on the decoder for each member. So it is
// run once against a decoder that answers each call with a shape instead of a value.

import { DEFAULT_CHANNEL_RIGHTS, ObjectType, Rights } from "../../channel/index.js";
import { type Codec, type CodecClasses, type Decoder, type Integer, MAX_COUNT, type Read } from "../../wire/index.js";
import type { LayoutShape, NamedShape, Primitive, Shape } from "./shape.js";

const PRIMITIVES: readonly Primitive[] = [
  ...(["int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"] as const),
  ...(["bool", "float32", "float64", "frameworkError"] as const),
];

type Sensitive = true | readonly string[] | undefined;

/** Finds and remembers the shapes of generated codecs. */
export class CodecShapes {
  private readonly known = new WeakMap<Codec<unknown>, NamedShape>();
  private readonly classes: CodecClasses;
  private readonly probe: Decoder;
  /** Whether `present` has just been asked, which makes the next answer optional. */
  private isOptional = false;

  constructor(classes: CodecClasses) {
    this.classes = classes;
    const bounded =
      (kind: "string" | "bytes") =>
      (_: number, bound = MAX_COUNT): Shape =>
        this.answer(() => ({ kind, bound }));
    const handle = (_: number, objectType: number, rights: number = Rights.SAME_RIGHTS): Shape =>
      this.answer(() => ({ kind: "handle", objectType, rights }));
    this.probe = {
      ...Object.fromEntries(PRIMITIVES.map((type) => [type, (): Shape => ({ kind: "primitive", type })])),
      padding: (): void => {},
      present: (): boolean => {
        this.isOptional = true;
        return true;
      },
      string: bounded("string"),
      bytes: bounded("bytes"),
      byteArray: (_: number, count: number): Shape => ({ kind: "byteArray", count }),
      vector: (_at: number, _stride: number, read: Read<unknown>, bound = MAX_COUNT): Shape =>
        this.answer(() => ({ kind: "vector", element: this.ask(read), bound })),
      array: (_at: number, _stride: number, read: Read<unknown>, count: number): Shape =>
        this.answer(() => ({ kind: "array", element: this.ask(read), count })),
      box: (_at: number, _size: number, read: Read<unknown>): Shape => ({ kind: "box", element: this.ask(read) }),
      handle,
      endpoint: (at: number): Shape => handle(at, ObjectType.CHANNEL, DEFAULT_CHANNEL_RIGHTS),
    } as unknown as Decoder;
  }

  of(codec: Codec<unknown>): NamedShape {
    const known = this.known.get(codec);
    if (known !== undefined) return known;
    // A member of a named type is read by its own codec, not by the decoder. Standing in for those for a moment spares
    // every untraced message a test in each of them.
    const prototypes: Codec<unknown>[] = Object.values(this.classes).map(({ prototype }) => prototype);
    const restore = prototypes.map((prototype) => [prototype, prototype.read] as const);
    const shapes = this;
    for (const prototype of prototypes) {
      prototype.read = function (this: Codec<unknown>): Shape {
        return shapes.answer(() => shapes.describe(this));
      };
    }
    try {
      return this.describe(codec);
    } finally {
      for (const [prototype, read] of restore) prototype.read = read;
    }
  }

  private ask(read: Read<unknown>): Shape {
    return read(this.probe, 0) as Shape;
  }

  private answer(make: () => Shape): Shape {
    const { isOptional } = this;
    this.isOptional = false;
    return isOptional ? { kind: "optional", element: make() } : make();
  }

  private describe(codec: Codec<unknown>): NamedShape {
    const known = this.known.get(codec);
    if (known !== undefined) return known;
    const { Bits, Enum, StructCodec, TableCodec, UnionCodec } = this.classes;
    const { name } = codec;
    if (codec instanceof Enum) {
      const names = codec.names as Map<Integer, string>;
      return this.keep(codec, {
        kind: "enum",
        name,
        type: codec.type,
        names,
        flexible: codec.unknownValue !== undefined,
      });
    }
    if (codec instanceof Bits) {
      const { type, mask, members, strict } = codec;
      const names = new Map(Object.entries(members).map(([member, bit]) => [bit, member]));
      return this.keep(codec, { kind: "bits", name, type, mask, names, flexible: !strict });
    }
    if (codec instanceof StructCodec) {
      const { offsets, read, sensitive } = codec.layout;
      return this.layout(codec, false, sensitive, () => {
        const shapes = read(this.probe, 0) as Record<string, Shape>;
        return Object.entries(offsets).map(([key, offset]) => [offset, key, shapes[key] as Shape]);
      });
    }
    if (codec instanceof TableCodec) {
      const { members, read, sensitive } = codec.layout;
      return this.layout(codec, false, sensitive, () => {
        const shapes: Record<string, Shape> = {};
        for (const [ordinal] of members) read(this.probe, 0, ordinal, shapes);
        return members.map(([ordinal, key]) => [ordinal, key, shapes[key] as Shape]);
      });
    }
    if (!(codec instanceof UnionCodec)) throw new Error(`the codec of ${name} comes from another copy of zirconia`);
    const { members, flexible = false, sensitive } = codec.layout;
    return this.layout(codec, flexible, sensitive, () =>
      members.map(([ordinal, key, , , read]) => [ordinal, key, this.ask(read)]),
    );
  }

  private layout(
    codec: Codec<unknown>,
    flexible: boolean,
    sensitive: Sensitive,
    members: () => [position: number, key: string, shape: Shape][],
  ): LayoutShape {
    const { name, size, resource } = codec;
    const kind = codec.kind as LayoutShape["kind"];
    const layout: LayoutShape = { kind, name, size, resource, flexible, sensitive: sensitive === true, members: [] };
    // Kept before its members are looked at, since they may refer to it.
    this.keep(codec, layout);
    const keys = sensitive === true ? [] : (sensitive ?? []);
    for (const [position, key, shape] of members()) {
      layout.members.push({ key, position, shape, sensitive: keys.includes(key) });
    }
    return layout;
  }

  private keep(codec: Codec<unknown>, shape: NamedShape): NamedShape {
    this.known.set(codec, shape);
    return shape;
  }
}
