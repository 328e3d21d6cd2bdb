import type { Codec } from "../coding/codec.js";
import type { Decoder, Read } from "../coding/decoder.js";
import type { Encoder, Write } from "../coding/encoder.js";
import { closeEnvelope, isEmptyEnvelope, openEnvelope, skipEnvelope } from "../coding/envelope.js";
import { layoutShape, shapeReadBy } from "../coding/probe.js";
import { describeValue } from "../errors/describe-value.js";
import { FieldError, mismatch, withPath } from "../errors/field-error.js";
import { MAX_INLINED } from "../format/constants.js";
import type { NamedShape } from "../format/shape.js";

/** A member of a flexible union that this side's FIDL does not have. Its value is discarded; it cannot be encoded. */
export interface UnknownVariant {
  /** No member can have this name. */
  kind: "$unknown";
  /** A bigint only above 2^53, far beyond what FIDL can declare. */
  ordinal: number | bigint;
}

type Member = readonly [ordinal: number, kind: string, size: number, write: Write, read: Read<unknown>];

/** What generated code says about a union. */
export interface UnionLayout {
  /** Whether an unknown variant decodes. */
  readonly flexible?: boolean;
  /** Whether it may hold handles. */
  readonly resource?: boolean;
  /** Set if the type is `@sensitive`; or else the keys of the members that are. Traces leave their values out. */
  readonly sensitive?: true | readonly string[];
  /** In order of ordinal, each with its inline size. */
  readonly members: readonly Member[];
}

/** Among this many members a scan is faster than a Map. */
const LONGEST_SCAN = 8;

interface Variant {
  readonly ordinal: number;
  readonly kind: string;
  readonly size: number;
  readonly write: Write;
  readonly read: Read<unknown>;
}

class UnionCodec<T> implements Codec<T> {
  readonly kind = "union";
  readonly size = 16;
  readonly name: string;
  readonly resource: boolean;
  private readonly layout: UnionLayout;
  private readonly flexible: boolean;
  private readonly variants: readonly Variant[];
  /** Indexed by the ordinal as an int32. */
  private readonly byOrdinal: (Variant | undefined)[] = [];
  /** The variants by kind, if there are many. */
  private readonly kinds: Map<string, Variant> | null;

  constructor(name: string, layout: UnionLayout) {
    const { flexible = false, resource = false, members } = layout;
    this.layout = layout;
    this.name = name;
    this.resource = resource;
    this.flexible = flexible;
    this.variants = members.map(([ordinal, kind, size, write, read]) => ({ ordinal, kind, size, write, read }));
    for (const variant of this.variants) this.byOrdinal[variant.ordinal | 0] = variant;
    this.kinds = members.length > LONGEST_SCAN ? new Map(this.variants.map((each) => [each.kind, each])) : null;
  }

  write(e: Encoder, at: number, value: unknown): void {
    if (typeof value !== "object" || value === null) throw mismatch(at, `{ kind, value } for ${this.name}`, value);
    const variant = value as { kind?: unknown; value?: unknown };
    const kind = variant.kind;
    const member = typeof kind === "string" ? this.byKind(kind) : undefined;
    if (member === undefined) throw this.badKind(at, kind);
    e.view.setUint32(at, member.ordinal, true);
    e.view.setUint32(at + 4, 0, true);
    try {
      const { write } = member;
      write(e, e.open(at + 8, member.size), variant.value);
      e.close(at + 8);
    } catch (error) {
      throw withPath(error, at, member.kind);
    }
  }

  read(d: Decoder, at: number): T {
    if (d.probe !== null) return d.probe.named(this) as T;
    const view = d.view;
    const member = view.getInt32(at + 4, true) === 0 ? this.byOrdinal[view.getInt32(at, true)] : undefined;
    const low = view.getInt32(at + 8, true);
    const high = view.getInt32(at + 12, true);
    if (member === undefined || (low | high) === 0) return this.readUnknown(d, at) as T;
    const { kind, size, read } = member;
    try {
      const handles = d.nextHandle;
      // A large value that claims no handles is checked against the words in hand.
      const isPlain = high === 0 && size > MAX_INLINED;
      const start = isPlain ? d.descend(at + 8, size) : openEnvelope(d, at + 8, size);
      const value = read(d, start);
      if (isPlain && low === d.next - start && handles === d.nextHandle) d.depth--;
      else closeEnvelope(d, at + 8, start, handles);
      return { kind, value } as T;
    } catch (error) {
      throw withPath(error, at, kind);
    }
  }

  describe(): NamedShape {
    return layoutShape(this, this.layout, () =>
      this.variants.map(({ ordinal, kind, read }) => [ordinal, kind, shapeReadBy(read)]),
    );
  }

  private byKind(kind: string): Variant | undefined {
    if (this.kinds !== null) return this.kinds.get(kind);
    for (const member of this.variants) if (member.kind === kind) return member;
    return undefined;
  }

  private readUnknown(d: Decoder, at: number): UnknownVariant {
    const ordinal = d.uint64(at);
    const empty = isEmptyEnvelope(d, at + 8);
    if (ordinal === 0n) {
      throw new FieldError(
        at,
        empty ? "absent, but it is not optional" : "ordinal 0 means absent, yet there is a value",
      );
    }
    if (empty) throw new FieldError(at, `ordinal ${ordinal} has no value`, at + 8);
    if (!this.flexible) throw new FieldError(at, `the strict union ${this.name} has no ordinal ${ordinal}`);
    try {
      skipEnvelope(d, at + 8);
    } catch (error) {
      throw withPath(error, at);
    }
    return { kind: "$unknown", ordinal: ordinal > Number.MAX_SAFE_INTEGER ? ordinal : Number(ordinal) };
  }

  private badKind(at: number, kind: unknown): FieldError {
    if (kind === "$unknown")
      return new FieldError(at, "an unknown variant cannot be encoded, as its value was discarded");
    const kinds = this.variants.map((member) => `"${member.kind}"`).join(", ") || "none";
    return new FieldError(at, `its kind is ${describeValue(kind)}, and the kinds of ${this.name} are: ${kinds}`);
  }
}

/** Makes the codec of a union. */
export function union<T>(name: string, layout: UnionLayout): Codec<T> {
  return new UnionCodec<T>(name, layout);
}
