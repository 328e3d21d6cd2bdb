// What the parser builds. It holds all versions of a library at once; the passes fill in the fields marked so.

import type { Span } from "../common/source.js";
import { type Availability, ONLY_HEAD } from "../common/versions.js";

/** Which FIDL a library is written in. */
export type Dialect = "current" | "2022";

/** What a name means, whatever the version. */
export type Binding =
  | { kind: "builtin"; name: string }
  | { kind: "declaration"; library: string; name: string; member?: string }
  /** The `VMO` of `zx.Handle:VMO`: a member of that resource's subtype enum. */
  | { kind: "subtype"; resource: Reference; name: string };

export interface Reference {
  parts: string[];
  span: Span;
  /** The layout written in this place, if there is one instead of a name. */
  inline?: Declaration;
  /** Set by `bindNames`. */
  binding?: Binding;
  /** Set by `bindNames`. An indirect use (in a box, or optional) may close a cycle. */
  use?: "direct" | "indirect" | "attribute";
}

export interface LiteralNode {
  kind: "string" | "number" | "bool";
  /** A string's content, with escapes resolved; otherwise the source text. */
  text: string;
  span: Span;
}

export type ConstantNode =
  | LiteralNode
  | { kind: "reference"; reference: Reference; span: Span }
  | { kind: "or"; operands: ConstantNode[]; span: Span };

export interface TypeNode {
  kind: "type";
  layout: Reference;
  /** A bare name is parsed as a type, though it may turn out to be an array's size. */
  parameters: (TypeNode | LiteralNode)[];
  constraints: ConstantNode[];
  span: Span;
}

export interface ArgumentNode {
  name: string | undefined;
  value: ConstantNode;
  span: Span;
}

export interface AttributeNode {
  name: string;
  arguments: ArgumentNode[];
  span: Span;
}

export type LayoutKind = "bits" | "enum" | "struct" | "table" | "union" | "overlay";
export type DeclarationKind = LayoutKind | "alias" | "const" | "new_type" | "protocol" | "resource" | "service";
export type MemberKind = `${LayoutKind} member` | "service member" | "property" | "method" | "compose" | "reserved";
export type ElementKind = DeclarationKind | MemberKind | "modifier" | "library";

/** Anything that can carry attributes. */
export interface Element<Kind extends ElementKind = ElementKind> {
  kind: Kind;
  name: string;
  /** Its name; for an inline layout, all of it. */
  span: Span;
  attributes: AttributeNode[];
  /** The arguments of `strict(removed=2)` become the modifier's `@available`. */
  modifiers: Element<"modifier">[];
  /** A member's or constant's type, an underlying type, an alias's right-hand side, or a composed protocol. */
  type: TypeNode | undefined;
  value: ConstantNode | undefined;
  /** Set by `inheritAvailability`. */
  availability: Availability;
  /** Set by `bindNames`: every reference in it, those of its members aside. */
  references: Reference[];
}

export interface Signature {
  kind: "oneway" | "twoway" | "event";
  request: TypeNode | undefined;
  /** Also an event's payload. `declareLayouts` swaps in the result union, where there is one. */
  response: TypeNode | undefined;
  /** The parentheses of the response. */
  responseSpan: Span;
  error: TypeNode | undefined;
}

export interface Member extends Element<MemberKind> {
  ordinal?: { value: number; span: Span };
  signature?: Signature;
}

export interface Declaration extends Element<DeclarationKind> {
  members: Member[];
  origin: "named" | "inline" | "result" | "empty success";
  /** Set by `declareLayouts`: the names that lead to it, and for an inline layout the element it stands in. */
  path: string[];
  parent: Element | undefined;
}

export interface Using {
  name: string;
  alias: string | undefined;
  span: Span;
  attributes: AttributeNode[];
}

export interface FileHeader {
  library: Element<"library">;
  usings: Using[];
}

export interface FileNode extends FileHeader {
  declarations: Declaration[];
}

export function newElement<Kind extends ElementKind>(
  kind: Kind,
  name: string,
  span: Span,
  attributes: AttributeNode[] = [],
): Element<Kind> {
  return {
    kind,
    name,
    span,
    attributes,
    modifiers: [],
    type: undefined,
    value: undefined,
    availability: ONLY_HEAD,
    references: [],
  };
}

export function newDeclaration(
  kind: DeclarationKind,
  name: string,
  span: Span,
  attributes: AttributeNode[] = [],
): Declaration {
  const fields: Omit<Declaration, keyof Element> = { members: [], origin: "named", path: [], parent: undefined };
  return Object.assign(newElement(kind, name, span, attributes), fields);
}

/** A type that is only a name. */
export function bareType(layout: Reference): TypeNode {
  return { kind: "type", layout, parameters: [], constraints: [], span: layout.span };
}

export function findAttribute(element: Element, name: string): AttributeNode | undefined {
  return element.attributes.find((attribute) => attribute.name === name);
}

/** The types written directly in an element. */
export function typesIn(element: Element | Member): TypeNode[] {
  const signature = "signature" in element ? element.signature : undefined;
  return [element.type, signature?.request, signature?.response].filter((type) => type !== undefined);
}
