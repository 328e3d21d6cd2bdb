// The parts of fidlc's JSON IR that describe types and values. Properties stand in the order that fidlc writes them.

/** A declaration's full name: `library.name/Declaration`. */
export type CompoundIdentifier = string;

/** A span of source text. Lines and columns count from 1. */
export interface Location {
  filename: string;
  line: number;
  column: number;
  length: number;
}

/** The size of a type in wire format v2. Counts saturate at 2^32-1. */
export interface TypeShape {
  inline_size: number;
  alignment: number;
  depth: number;
  max_handles: number;
  max_out_of_line: number;
  has_padding: boolean;
  has_flexible_envelope: boolean;
}

/** Where a struct member lies, and how many bytes of padding follow it. */
export interface FieldShape {
  offset: number;
  padding: number;
}

export type IntegerSubtype = "int8" | "int16" | "int32" | "int64" | "uint8" | "uint16" | "uint32" | "uint64";

/** The last three need the experiment `zx_c_types`. */
export type PrimitiveSubtype = IntegerSubtype | "bool" | "float32" | "float64" | "uchar" | "usize64" | "uintptr64";

export interface Literal {
  kind: "string" | "numeric" | "bool";
  value: string;
  expression: string;
}

/** `value` is the evaluated value as text (a string's escapes are resolved); `expression` is its source. */
export type Constant =
  | { kind: "literal"; value: string; expression: string; literal: Literal }
  | { kind: "identifier"; value: string; expression: string; identifier: CompoundIdentifier }
  | { kind: "binary_operator"; value: string; expression: string };

export interface AttributeArgument {
  name: string;
  type: PrimitiveSubtype | "string";
  value: Constant;
  location?: Location;
}

/** A doc comment is the attribute `doc` with the argument `value`. */
export interface Attribute {
  name: string;
  arguments: AttributeArgument[];
  location?: Location;
}

/** The alias through which a neighbouring `type` or `element_type` was named. */
export interface FromAlias {
  name: CompoundIdentifier;
  args: string[];
  nullable: boolean;
  maybe_size?: Constant;
}

/** The right-hand side of an alias, as it was written. */
export interface PartialTypeConstructor {
  name: string;
  args: PartialTypeConstructor[];
  nullable: boolean;
  maybe_size?: Constant;
  handle_rights?: Constant;
}

export interface PrimitiveType {
  kind_v2: "primitive";
  subtype: PrimitiveSubtype;
  type_shape_v2: TypeShape;
}

export interface StringType {
  kind_v2: "string";
  maybe_element_count?: number;
  nullable: boolean;
  type_shape_v2: TypeShape;
}

export interface StringArrayType {
  kind_v2: "string_array";
  element_count: number;
  type_shape_v2: TypeShape;
}

export interface ArrayType {
  kind_v2: "array";
  element_type: Type;
  experimental_maybe_from_alias?: FromAlias;
  element_count: number;
  type_shape_v2: TypeShape;
}

export interface VectorType {
  kind_v2: "vector";
  element_type: Type;
  experimental_maybe_from_alias?: FromAlias;
  maybe_element_count?: number;
  nullable: boolean;
  type_shape_v2: TypeShape;
}

export interface HandleType {
  kind_v2: "handle";
  obj_type: number;
  /** The object type in lower case, or "handle" for any. */
  subtype: string;
  rights: number;
  nullable: boolean;
  resource_identifier: CompoundIdentifier;
  type_shape_v2: TypeShape;
}

export interface EndpointType {
  kind_v2: "endpoint";
  role: "client" | "server";
  protocol: CompoundIdentifier;
  nullable: boolean;
  protocol_transport: string;
  type_shape_v2: TypeShape;
}

/** A named layout. A nullable struct is a box. */
export interface IdentifierType {
  kind_v2: "identifier";
  identifier: CompoundIdentifier;
  nullable: boolean;
  type_shape_v2: TypeShape;
}

/** Member 3 of a flexible method's result union. */
export interface InternalType {
  kind_v2: "internal";
  subtype: "framework_error";
  type_shape_v2: TypeShape;
}

/** Needs the experiment `zx_c_types`. */
export interface PointerType {
  kind_v2: "experimental_pointer";
  pointee_type: Type;
  type_shape_v2: TypeShape;
}

export type Type =
  | PrimitiveType
  | StringType
  | StringArrayType
  | ArrayType
  | VectorType
  | HandleType
  | EndpointType
  | IdentifierType
  | InternalType
  | PointerType;
