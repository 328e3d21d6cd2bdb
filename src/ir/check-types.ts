import { quote } from "../text/index.js";
import type { DeclarationKind } from "./declarations.js";
import type { CheckScope } from "./scope.js";
import type { IdentifierType, PrimitiveSubtype, Type, TypeShape } from "./types.js";

type Size = readonly [inlineSize: number, alignment: number];

const LAYOUT_KINDS: readonly DeclarationKind[] = ["struct", "table", "union", "enum", "bits", "overlay", "new_type"];

/** Checks that what a type names exists, and that it states the size which the wire format gives it. */
export function checkType(scope: CheckScope, place: string, type: Type): void {
  if (type.kind_v2 === "array" || type.kind_v2 === "vector") checkType(scope, place, type.element_type);
  if (type.kind_v2 === "experimental_pointer") checkType(scope, place, type.pointee_type);
  if (type.kind_v2 === "endpoint") scope.resolve(place, type.protocol, ["protocol"]);
  if ("element_count" in type && type.element_count === 0) scope.fail(place, "an array cannot be empty");
  const size = sizeOf(scope, place, type);
  if (size) checkShape(scope, place, type.type_shape_v2, size);
}

export function checkShape(scope: CheckScope, place: string, shape: TypeShape, [size, alignment]: Size): void {
  if (shape.inline_size === size && shape.alignment === alignment) return;
  const stated = `size ${shape.inline_size} and alignment ${shape.alignment}`;
  scope.fail(place, `type_shape_v2 states ${stated}, but the type has size ${size} and alignment ${alignment}`);
}

function sizeOf(scope: CheckScope, place: string, type: Type): Size | undefined {
  switch (type.kind_v2) {
    case "primitive":
      return primitiveSize(type.subtype);
    case "string":
    case "vector":
      return [16, 8];
    case "handle":
    case "endpoint":
    case "internal":
      return [4, 4];
    case "experimental_pointer":
      return [8, 8];
    case "string_array":
      return [type.element_count, 1];
    case "array": {
      const { inline_size, alignment } = type.element_type.type_shape_v2;
      return [inline_size * type.element_count, alignment];
    }
    case "identifier":
      return declaredSize(scope, place, type);
  }
}

function declaredSize(scope: CheckScope, place: string, type: IdentifierType): Size | undefined {
  const declared = scope.resolve(place, type.identifier, type.nullable ? ["struct", "union"] : LAYOUT_KINDS);
  if (declared?.kind === "struct" && type.nullable) return [8, 8];
  if (declared?.subtype) return primitiveSize(declared.subtype);
  return declared?.shape && [declared.shape.inline_size, declared.shape.alignment];
}

function primitiveSize(subtype: PrimitiveSubtype): Size {
  const bytes = bitWidth(subtype) / 8;
  return [bytes, bytes];
}

function bitWidth(subtype: PrimitiveSubtype): number {
  return Number(/\d+/.exec(subtype)?.[0] ?? 8);
}

/** Checks the evaluated text of a constant, which generated code repeats, against its type. */
export function checkConstant(scope: CheckScope, place: string, type: Type, value: string): void {
  if (type.kind_v2 === "primitive") {
    checkValue(scope, place, type.subtype, value);
  } else if (type.kind_v2 === "identifier") {
    const declared = scope.resolve(place, type.identifier, ["enum", "bits"]);
    checkValue(scope, place, declared?.subtype ?? (value.startsWith("-") ? "int64" : "uint64"), value);
  } else if (type.kind_v2 !== "string") {
    scope.fail(place, `a constant cannot have a type of kind ${type.kind_v2}`);
  }
}

export function checkValue(scope: CheckScope, place: string, subtype: PrimitiveSubtype, value: string): void {
  if (!fits(subtype, value)) scope.fail(place, `${quote(value, 100)} is not a value of ${subtype}`);
}

function fits(subtype: PrimitiveSubtype, value: string): boolean {
  if (subtype === "bool") return value === "true" || value === "false";
  if (subtype === "float32" || subtype === "float64") {
    return /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i.test(value) && Number.isFinite(Number(value));
  }
  if (!/^(?:0|-?[1-9]\d{0,19})$/.test(value)) return false;
  const wrap = subtype.startsWith("int") ? BigInt.asIntN : BigInt.asUintN;
  return wrap(bitWidth(subtype), BigInt(value)) === BigInt(value);
}
