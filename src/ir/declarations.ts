// The declarations of fidlc's JSON IR, and the library that holds them.

import type {
  Attribute,
  CompoundIdentifier,
  Constant,
  FieldShape,
  FromAlias,
  IntegerSubtype,
  Location,
  PartialTypeConstructor,
  Type,
  TypeShape,
} from "./types.js";

/** What every declaration and member has. A declaration's name is a {@link CompoundIdentifier}. */
export interface Element {
  name: string;
  location: Location;
  deprecated: boolean;
  maybe_attributes?: Attribute[];
}

export interface TypedElement extends Element {
  type: Type;
  experimental_maybe_from_alias?: FromAlias;
}

export interface Layout extends Element {
  /** The names that lead to an inline layout, outermost first; a named layout has only its own. */
  naming_context: string[];
}

export interface Const extends TypedElement {
  value: Constant;
}

/** A member of bits or of an enum. */
export interface ValueMember extends Element {
  value: Constant;
}

export interface Bits extends Layout, TypedElement {
  mask: string;
  members: ValueMember[];
  strict: boolean;
}

export interface Enum extends Layout {
  type: IntegerSubtype;
  experimental_maybe_from_alias?: FromAlias;
  members: ValueMember[];
  strict: boolean;
  /** Of a flexible enum: a number, or a bigint where a number would not be exact. */
  maybe_unknown_value?: number | bigint;
}

export interface Resource extends TypedElement {
  properties: TypedElement[];
}

export type Openness = "open" | "ajar" | "closed";

export interface Method extends Element {
  kind: "oneway" | "twoway" | "event";
  ordinal: bigint;
  strict: boolean;
  has_request: boolean;
  maybe_request_payload?: Type;
  has_response: boolean;
  /** Also an event's payload. It is the result union where the method has one. */
  maybe_response_payload?: Type;
  experimental_maybe_from_alias?: FromAlias;
  is_composed: boolean;
  has_error: boolean;
  maybe_response_success_type?: Type;
  maybe_response_err_type?: Type;
}

export interface Protocol extends Element {
  openness: Openness;
  composed_protocols: Element[];
  /** Composed methods included. */
  methods: Method[];
  implementation_locations?: { client: string[]; server: string[] };
}

export interface Service extends Element {
  members: TypedElement[];
}

export interface StructMember extends TypedElement {
  maybe_default_value?: Constant;
  field_shape_v2: FieldShape;
}

export interface Struct extends Layout {
  members: StructMember[];
  resource: boolean;
  is_empty_success_struct: boolean;
  type_shape_v2: TypeShape;
}

/** A member of a table, union or overlay. Reserved ordinals have no entry. */
export interface OrdinalMember extends TypedElement {
  ordinal: number;
}

export interface Table extends Layout {
  members: OrdinalMember[];
  strict: boolean;
  resource: boolean;
  type_shape_v2: TypeShape;
}

export interface Union extends Table {
  is_result: boolean;
}

/** Needs the experiment `zx_c_types`. */
export type Overlay = Table;

export interface Alias extends TypedElement {
  partial_type_ctor: PartialTypeConstructor;
}

/** Needs the experiment `allow_new_types`. */
export type NewType = TypedElement;

export type DeclarationKind =
  | "alias"
  | "bits"
  | "const"
  | "enum"
  | "experimental_resource"
  | "new_type"
  | "overlay"
  | "protocol"
  | "service"
  | "struct"
  | "table"
  | "union";

/** What a library's IR says about a declaration of another library. */
export interface ExternalDeclaration {
  kind: DeclarationKind;
  resource?: boolean;
  type_shape_v2?: TypeShape;
}

export interface LibraryDependency {
  name: string;
  declarations: Record<CompoundIdentifier, ExternalDeclaration>;
}

/** One library's JSON IR, in the schema of Fuchsia's fidlc. */
export interface Library {
  name: string;
  platform: string;
  available: Record<string, string[]>;
  maybe_attributes?: Attribute[];
  experiments: string[];
  library_dependencies: LibraryDependency[];
  bits_declarations: Bits[];
  const_declarations: Const[];
  enum_declarations: Enum[];
  experimental_resource_declarations: Resource[];
  protocol_declarations: Protocol[];
  service_declarations: Service[];
  struct_declarations: Struct[];
  /** Structs of other libraries that this one's methods use as payloads. */
  external_struct_declarations: Struct[];
  table_declarations: Table[];
  union_declarations: Union[];
  overlay_declarations?: Overlay[];
  alias_declarations: Alias[];
  new_type_declarations: NewType[];
  declaration_order: CompoundIdentifier[];
  declarations: Record<CompoundIdentifier, DeclarationKind>;
}
