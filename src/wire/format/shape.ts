// What a FIDL type is made of, as plain data. A shape can be built from IR and from a generated codec alike.

export type Integer = number | bigint;

export type IntegerType = "int8" | "int16" | "int32" | "int64" | "uint8" | "uint16" | "uint32" | "uint64";

export type Primitive = IntegerType | "bool" | "float32" | "float64" | "frameworkError";

export interface MemberShape {
  /** The name in TypeScript. */
  readonly key: string;
  /** The offset in a struct, or the ordinal in a table or union. */
  readonly position: number;
  readonly shape: Shape;
  readonly sensitive: boolean;
}

export interface LayoutShape {
  readonly kind: "struct" | "table" | "union";
  readonly name: string;
  readonly size: number;
  readonly resource: boolean;
  /** Only set for a union. */
  readonly flexible: boolean;
  readonly sensitive: boolean;
  /** In wire order. The members may lead back to this shape. */
  readonly members: MemberShape[];
}

interface IntegerShape {
  readonly name: string;
  readonly type: IntegerType;
  readonly flexible: boolean;
  readonly names: ReadonlyMap<Integer, string>;
}

export interface EnumShape extends IntegerShape {
  readonly kind: "enum";
}

export interface BitsShape extends IntegerShape {
  readonly kind: "bits";
  readonly mask: Integer;
}

export type NamedShape = LayoutShape | EnumShape | BitsShape;

export type Shape =
  | NamedShape
  | { readonly kind: "primitive"; readonly type: Primitive }
  | { readonly kind: "string" | "bytes"; readonly bound: number }
  | { readonly kind: "byteArray"; readonly count: number }
  | { readonly kind: "vector"; readonly element: Shape; readonly bound: number }
  | { readonly kind: "array"; readonly element: Shape; readonly count: number }
  | { readonly kind: "optional" | "box"; readonly element: Shape }
  | { readonly kind: "handle"; readonly objectType: number; readonly rights: number };
