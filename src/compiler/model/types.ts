// Questions about types that several passes ask.

import type { PrimitiveSubtype } from "../../ir/index.js";
import { findArgument, fullName, type Revision, type Type } from "./library.js";

/** The largest bound, which also stands for "unbounded". */
export const MAX_SIZE = 0xffffffff;

interface Primitive {
  readonly size: number;
  readonly kind: "bool" | "signed" | "unsigned" | "float";
  /** Needs the experiment `zx_c_types`. */
  readonly kernelOnly?: true;
}

export const PRIMITIVES: Readonly<Record<PrimitiveSubtype, Primitive>> = {
  bool: { size: 1, kind: "bool" },
  int8: { size: 1, kind: "signed" },
  int16: { size: 2, kind: "signed" },
  int32: { size: 4, kind: "signed" },
  int64: { size: 8, kind: "signed" },
  uint8: { size: 1, kind: "unsigned" },
  uint16: { size: 2, kind: "unsigned" },
  uint32: { size: 4, kind: "unsigned" },
  uint64: { size: 8, kind: "unsigned" },
  float32: { size: 4, kind: "float" },
  float64: { size: 8, kind: "float" },
  uchar: { size: 1, kind: "unsigned", kernelOnly: true },
  usize64: { size: 8, kind: "unsigned", kernelOnly: true },
  uintptr64: { size: 8, kind: "unsigned", kernelOnly: true },
};

export const BOOL: Type = { kind: "primitive", subtype: "bool" };
export const UINT32: Type = { kind: "primitive", subtype: "uint32" };
export const STRING: Type = { kind: "string" };

export function isPrimitiveName(name: string): name is PrimitiveSubtype {
  return Object.hasOwn(PRIMITIVES, name);
}

export function largestValue(subtype: PrimitiveSubtype): bigint {
  const { size, kind } = PRIMITIVES[subtype];
  return (1n << BigInt(size * 8 - (kind === "signed" ? 1 : 0))) - 1n;
}

export function isOptional(type: Type): boolean {
  return type.kind === "box" || ("optional" in type && type.optional === true);
}

/** The declaration behind a type, if it is one of these kinds. */
export function layoutOf(type: Type | undefined, ...kinds: Revision["declaration"]["kind"][]): Revision | undefined {
  return type?.kind === "layout" && kinds.includes(type.target.declaration.kind) ? type.target : undefined;
}

/** The primitive that a type is, or that bits or an enum are made of. */
export function primitiveOf(type: Type | undefined): PrimitiveSubtype | undefined {
  const underlying = layoutOf(type, "bits", "enum")?.type?.type ?? type;
  return underlying?.kind === "primitive" ? underlying.subtype : undefined;
}

/** What is left of a type inside all its arrays, vectors and pointers. */
export function innermost(type: Type): Type {
  return "element" in type ? innermost(type.element.type) : type;
}

export function isResource(type: Type): boolean {
  const inner = innermost(type);
  return "target" in inner ? inner.target.resource : inner.kind === "handle" || inner.kind === "endpoint";
}

export function transportOf(protocol: Revision | undefined): string {
  return String(findArgument(protocol?.attributes ?? [], "transport")?.value.value ?? "Channel");
}

/** A type's name without parameters or constraints. */
export function typeName(type: Type): string {
  if (type.kind === "primitive") return type.subtype;
  if (type.kind === "endpoint") return `${type.role}_end`;
  if (type.kind === "handle") return fullName(type.resource);
  return type.kind === "layout" ? fullName(type.target) : type.kind;
}

/** A type as a message shows it. */
export function describeType(type: Type): string {
  if (type.kind === "box") return `box<${fullName(type.target)}>`;
  const parameter = "element" in type ? `<${describeType(type.element.type)}>` : "";
  const bound = "bound" in type ? `:${type.bound}` : "";
  return `${isOptional(type) ? "optional " : ""}${typeName(type)}${parameter}${bound}`;
}
