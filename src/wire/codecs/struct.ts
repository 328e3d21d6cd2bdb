import type { Codec } from "../coding/codec.js";
import type { Decoder, Read } from "../coding/decoder.js";
import type { Encoder } from "../coding/encoder.js";
import { layoutShape, shapeReadBy } from "../coding/probe.js";
import { FieldError, mismatch, withPath } from "../errors/field-error.js";
import type { NamedShape, Shape } from "../format/shape.js";

/** What generated code says about a struct. */
export interface StructLayout<T> {
  /** The inline size in bytes. */
  readonly size: number;
  /** Whether it may hold handles. */
  readonly resource?: boolean;
  /** Set if the type is `@sensitive`; or else the keys of the members that are. Traces leave their values out. */
  readonly sensitive?: true | readonly string[];
  /** Each member's offset, by which a failure is traced to its member. */
  readonly offsets: Readonly<Record<string, number>>;
  /** Encodes the members and the padding at `at`. */
  readonly write: (e: Encoder, at: number, value: T) => void;
  /** Decodes the members at `at`, and checks the padding. */
  readonly read: Read<T>;
}

class StructCodec<T> implements Codec<T> {
  readonly kind = "struct";
  readonly name: string;
  readonly size: number;
  readonly resource: boolean;
  private readonly layout: StructLayout<T>;
  /** Whether undefined may stand for the struct, as it does for the `()` of a method's reply. */
  private readonly isVoid: boolean;

  constructor(name: string, layout: StructLayout<T>, isVoid: boolean) {
    this.name = name;
    this.size = layout.size;
    this.resource = layout.resource ?? false;
    this.layout = layout;
    this.isVoid = isVoid;
  }

  write(e: Encoder, at: number, value: unknown): void {
    if ((typeof value !== "object" || value === null) && !(this.isVoid && value === undefined)) {
      throw mismatch(at, `an object for ${this.name}`, value);
    }
    try {
      this.layout.write(e, at, value as T);
    } catch (error) {
      throw this.locate(error, at);
    }
  }

  read(d: Decoder, at: number): T {
    if (d.probe !== null) return d.probe.named(this) as T;
    try {
      return this.layout.read(d, at);
    } catch (error) {
      throw this.locate(error, at);
    }
  }

  describe(): NamedShape {
    return layoutShape(this, this.layout, () => {
      const shapes = shapeReadBy<Record<string, Shape>>(this.layout.read);
      return Object.entries(this.layout.offsets).map(([key, offset]) => [offset, key, shapes[key] as Shape]);
    });
  }

  /** Adds the member that failed to the error's path. */
  private locate(error: unknown, at: number): unknown {
    if (!(error instanceof FieldError)) return error;
    const member = Object.entries(this.layout.offsets).find(([, offset]) => at + offset === error.slot);
    return withPath(error, at, member?.[0]);
  }
}

/** Makes the codec of a struct. */
export function struct<T>(name: string, layout: StructLayout<T>): Codec<T> {
  return new StructCodec(name, layout, false);
}

/** Makes the codec of the empty struct that stands for `()` in a result union. It decodes to undefined. */
export function emptySuccess(name: string): Codec<void> {
  const layout: StructLayout<void> = {
    size: 1,
    offsets: {},
    write: (e, at) => e.padding(at, 1),
    read: (d, at) => d.padding(at, 1),
  };
  return new StructCodec(name, layout, true);
}
