import type { NamedShape } from "../format/shape.js";
import type { Decoder } from "./decoder.js";
import type { Encoder } from "./encoder.js";

/** The wire form of a FIDL type whose values are `T`. Generated code makes these; pass one to `encode` or `decode`. */
export interface Codec<T> {
  /** The full FIDL name, such as `fuchsia.examples/Color`. */
  readonly name: string;
  /** The kind of FIDL declaration. */
  readonly kind: "struct" | "table" | "union" | "enum" | "bits";
  /** The inline size in bytes. */
  readonly size: number;
  /** Whether the type is declared `resource`, and so may hold handles. */
  readonly resource: boolean;
  /** For generated code: checks and encodes a value at an offset. */
  write(e: Encoder, at: number, value: unknown): void;
  /** For generated code: validates and decodes the value at an offset. */
  read(d: Decoder, at: number): T;
  /** @internal Builds the type's shape. Call `shapeOf`, which keeps the result. */
  describe?(): NamedShape;
}
