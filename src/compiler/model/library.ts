// What the passes make of the syntax: a library as revisions, with types and constants worked out.

import type { Openness, PrimitiveSubtype, TypeShape } from "../../ir/index.js";
import type { Source, Span } from "../common/source.js";
import type { Version } from "../common/versions.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type {
  ArgumentNode,
  AttributeNode,
  ConstantNode,
  Declaration,
  Dialect,
  Element,
  FileNode,
  Member,
  TypeNode,
} from "../syntax/nodes.js";

export const EXPERIMENTS = [
  "allow_arbitrary_error_types",
  "allow_new_types",
  "no_resource_attribute",
  "output_index_json",
  "zx_c_types",
] as const;

export type Experiment = (typeof EXPERIMENTS)[number];

/** What all libraries of one run share. */
export interface Run {
  readonly reporter: Reporter;
  readonly experiments: ReadonlySet<Experiment>;
  /** Ascending versions, by platform. */
  readonly selection: ReadonlyMap<string, readonly Version[]>;
  readonly defaultToHead: boolean;
  /** The libraries compiled so far, in order. */
  readonly libraries: Map<string, Library>;
  /** Counts towards the limit of the same name. */
  composedMethods: number;
}

export interface Import {
  readonly library: Library;
  readonly span: Span;
  used: boolean;
}

export interface Library {
  readonly run: Run;
  readonly name: string;
  readonly dialect: Dialect;
  readonly files: readonly FileNode[];
  /** The `library` line, with the attributes of all files. */
  readonly element: Element<"library">;
  /** Each file's imports, by the name under which it knows them. */
  readonly imports: Map<Source, Map<string, Import>>;
  /** Inline layouts too, each after the declaration that it stands in. */
  readonly declarations: Declaration[];
  readonly declarationsByName: Map<string, Declaration[]>;
  /** By name; each list in order of version. */
  readonly revisions: Map<string, Revision[]>;
  /** All revisions, each after those that it includes. */
  readonly order: Revision[];
  /** Attributes that mean the same at every version. */
  readonly fixedAttributes: Map<AttributeNode, Attribute>;
  attributes: Attribute[];
  platform: string;
  /** The version that the IR shows, and at which libraries of other platforms see this one. */
  selected: Version;
  /** These count towards the limits of the same names. */
  elements: number;
  expansion: number;
}

/** A library at one version: where references are followed from. */
export interface VersionScope {
  readonly library: Library;
  readonly version: Version;
}

/** A declaration from `version` up to `until`, during which neither it nor anything it refers to changes. */
export interface Revision extends VersionScope {
  readonly declaration: Declaration;
  readonly until: Version;
  /** The members that exist here; in order of ordinal, where they have one. */
  readonly fields: Field[];
  readonly strict: boolean;
  readonly openness: Openness;
  resource: boolean;
  attributes: Attribute[];
  type: TypeUse | undefined;
  value: Constant | undefined;
  shape: TypeShape | undefined;
  /** The fields of bits or an enum, by name, once something has looked one up. */
  fieldsByName?: Map<string, Field>;
  /** What a flexible enum keeps for unknown members. */
  unknownValue?: bigint;
  /** A struct's first member with a default value. */
  defaulted?: Member;
  /** A protocol's methods, composed ones first. */
  methods?: MethodEntry[];
  /** The handles and endpoints that a layout can hold, at any depth, and that some transport cannot send. */
  handleUses?: readonly HandleUse[];
}

/** A kind of handle or endpoint that a layout can hold. */
export interface HandleUse {
  readonly kind: "handle" | "endpoint";
  /** The handle's resource, or the endpoint's transport. */
  readonly name: string;
  /** The one transport that can send it, or "any", or "none". */
  readonly needs: string;
}

/** A member within one revision. */
export interface Field {
  readonly member: Member;
  attributes: Attribute[];
  type: TypeUse | undefined;
  value: Constant | undefined;
  offset: number;
  padding: number;
}

export interface Method {
  readonly field: Field;
  readonly owner: Revision;
  readonly canonicalName: string;
  readonly strict: boolean;
  readonly selector: string;
  readonly ordinal: bigint;
  readonly request: TypeUse | undefined;
  readonly response: TypeUse | undefined;
  readonly result: Revision | undefined;
  /** What a copy of its attributes counts towards the limit on repeated items. */
  readonly attributeWeight: number;
}

export interface MethodEntry {
  readonly method: Method;
  /** The `compose` through which the protocol has it. */
  readonly via: Member | undefined;
}

export type Type =
  | { kind: "primitive"; subtype: PrimitiveSubtype }
  | { kind: "string"; bound?: number; optional?: boolean }
  | { kind: "vector"; element: TypeUse; bound?: number; optional?: boolean }
  | { kind: "array"; element: TypeUse; count: number }
  | { kind: "string_array"; count: number }
  | { kind: "experimental_pointer"; element: TypeUse }
  | { kind: "box"; target: Revision }
  | { kind: "layout"; target: Revision; optional?: boolean }
  | { kind: "handle"; resource: Revision; objectType?: number; rights?: number; optional?: boolean }
  | { kind: "endpoint"; role: "client" | "server"; protocol?: Revision; optional?: boolean }
  | { kind: "framework_error" };

/** A type in one place of the source, with what was written there rather than in an alias. */
export interface TypeUse {
  type: Type;
  readonly node: TypeNode;
  /** Levels of element types, those within aliases included. */
  depth: number;
  alias?: Revision;
  parameter?: TypeUse;
  size?: Constant;
  rights?: Constant;
  optional?: boolean;
}

export interface Constant {
  readonly node: ConstantNode;
  readonly type: Type;
  /** Integers of every width are bigints, so a number is a float. */
  readonly value: bigint | number | boolean | string;
  /** The full name of what it refers to. */
  readonly identifier?: string;
}

export interface Argument {
  readonly node: ArgumentNode;
  readonly name: string;
  readonly value: Constant;
}

export interface Attribute {
  readonly node: AttributeNode;
  readonly arguments: Argument[];
}

export function fullName({ library, declaration }: Revision): string {
  return `${library.name}/${declaration.name}`;
}

export function findArgument(attributes: Attribute[], attribute: string, name = "value"): Argument | undefined {
  return attributes.find(({ node }) => node.name === attribute)?.arguments.find((argument) => argument.name === name);
}
