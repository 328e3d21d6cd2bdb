// How a FIDL type is spelled in TypeScript, and in FIDL for the comments.

import type { FromAlias, PrimitiveType, Type } from "../../ir/index.js";
import { GenerateError } from "../syntax/generate-error.js";
import { count, hexLiteral, INTEGER_TYPES, oneOf, stringLiteral } from "../syntax/literals.js";
import { splitName } from "../syntax/names.js";
import type { ModuleScope } from "./scope.js";

export const SAME_RIGHTS = 0x8000_0000;
const UNBOUNDED = 0xffff_ffff;

const HANDLE_CLASSES: ReadonlyMap<number, string> = new Map([
  [3, "Vmo"],
  [4, "Channel"],
  [5, "ZxEvent"],
  [14, "Socket"],
  [16, "EventPair"],
  [19, "Fifo"],
]);

const PRIMITIVES = [...INTEGER_TYPES, "bool", "float32", "float64"] as const;

/** The name of a primitive, which is also that of the method that encodes or decodes it. */
export function primitiveName({ subtype }: PrimitiveType): (typeof PRIMITIVES)[number] {
  if (subtype === "uchar") return "uint8";
  return subtype === "usize64" || subtype === "uintptr64" ? "uint64" : oneOf(subtype, PRIMITIVES);
}

export function isByte(type: Type): boolean {
  return type.kind_v2 === "primitive" && primitiveName(type) === "uint8";
}

export function isNullable(type: Type): boolean {
  return "nullable" in type && type.nullable;
}

export function sizeOf(type: Type): number {
  const size = count(type.type_shape_v2.inline_size);
  // A count is checked against the bytes that its elements take, which would be no check at all.
  if (size === 0) throw new GenerateError("a type cannot have size 0");
  return size;
}

export function boundOf(type: { maybe_element_count?: number }): number | undefined {
  const bound = count(type.maybe_element_count ?? UNBOUNDED);
  return bound === UNBOUNDED ? undefined : bound;
}

export function handleClass(objectType: number): string {
  return `$.${HANDLE_CLASSES.get(objectType) ?? "Handle"}`;
}

export function endpointClass(role: "client" | "server"): string {
  return role === "client" ? "$.ClientEnd" : "$.ServerEnd";
}

export function unsupported(type: Type): never {
  throw new GenerateError(`a type of kind ${stringLiteral(type.kind_v2)} cannot be sent in a message`);
}

/** The TypeScript type of a FIDL type, by the name of the alias that it was written with where there is one. */
export function typeOf(scope: ModuleScope, type: Type, alias?: FromAlias): string {
  const resolved = scope.resolve(type);
  const name =
    alias && standsFor(scope, alias, resolved) ? scope.refer(alias.name, "type") : requiredType(scope, resolved);
  return isNullable(resolved) ? `${name} | null` : name;
}

/** Whether an alias is a name for the type, `optional` aside. */
function standsFor(scope: ModuleScope, alias: FromAlias, type: Type): boolean {
  const target = scope.localAlias(alias.name);
  return target !== undefined && !isNullable(target) && shapeOf(target) === shapeOf(type);
}

/** Equal for types whose values have the same TypeScript type. */
function shapeOf(type: Type): string {
  switch (type.kind_v2) {
    case "array":
    case "vector":
      return `${shapeOf(type.element_type)}${isNullable(type.element_type) ? "?" : ""}[]`;
    case "identifier":
      return type.identifier;
    case "endpoint":
      return `${type.role} ${type.protocol}`;
    default:
      return "subtype" in type ? type.subtype : type.kind_v2;
  }
}

function requiredType(scope: ModuleScope, type: Type): string {
  switch (type.kind_v2) {
    case "primitive": {
      const name = primitiveName(type);
      return name === "bool" ? "boolean" : name.endsWith("int64") ? "bigint" : "number";
    }
    case "internal":
      return "number";
    case "string":
      return "string";
    case "string_array":
      return "Uint8Array";
    case "array":
    case "vector": {
      if (isByte(scope.resolve(type.element_type))) return "Uint8Array";
      const element = typeOf(scope, type.element_type, type.experimental_maybe_from_alias);
      return element.endsWith(" | null") ? `(${element})[]` : `${element}[]`;
    }
    case "handle":
      return handleClass(type.obj_type);
    case "endpoint":
      return `${endpointClass(type.role)}<${scope.refer(type.protocol, "type")}>`;
    case "identifier":
      return scope.refer(type.identifier, "type");
    default:
      return unsupported(type);
  }
}

/** A type in FIDL's own syntax, with its constraints evaluated. For comments only. */
export function fidlType(scope: ModuleScope, type: Type): string {
  const optional = isNullable(type) && "optional";
  switch (type.kind_v2) {
    case "string":
      return constrain("string", boundOf(type), optional);
    case "string_array":
      return `string_array<${type.element_count}>`;
    case "array":
      return `array<${fidlType(scope, type.element_type)}, ${type.element_count}>`;
    case "vector":
      return constrain(`vector<${fidlType(scope, type.element_type)}>`, boundOf(type), optional);
    case "handle": {
      const subtype = type.obj_type !== 0 && type.subtype.toUpperCase();
      const rights = type.rights !== SAME_RIGHTS && hexLiteral(type.rights, 4);
      return constrain(fidlName(scope, type.resource_identifier), subtype, rights, optional);
    }
    case "endpoint":
      return constrain(`${type.role}_end`, fidlName(scope, type.protocol), optional);
    case "identifier": {
      const name = fidlName(scope, type.identifier);
      return optional && scope.kindOf(type.identifier) === "struct" ? `box<${name}>` : constrain(name, optional);
    }
    case "experimental_pointer":
      return unsupported(type);
    default:
      return type.subtype;
  }
}

function fidlName(scope: ModuleScope, name: string): string {
  const { library, short } = splitName(name);
  return library === scope.library.name ? short : `${library}.${short}`;
}

function constrain(layout: string, ...all: (string | number | false | undefined)[]): string {
  const constraints = all.filter((constraint) => constraint !== false && constraint !== undefined);
  if (constraints.length === 0) return layout;
  return constraints.length === 1 ? `${layout}:${constraints[0]}` : `${layout}:<${constraints.join(", ")}>`;
}
