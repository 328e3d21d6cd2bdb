import type * as ir from "../../ir/index.js";
import { known } from "../common/collections.js";
import { fullName, type Type, type TypeUse } from "../model/library.js";
import { shapeOf } from "../model/shapes.js";
import { isOptional, MAX_SIZE, transportOf, typeName } from "../model/types.js";
import { objectTypeName } from "../model/zx.js";
import { emitConstant } from "./values.js";

const SAME_RIGHTS = 0x80000000;

// Each use of an alias would otherwise copy all the types inside it.
const emittedElements = new WeakMap<Type, ir.Type>();

function emitElementType(type: Type): ir.Type {
  const emitted = emittedElements.get(type) ?? emitType(type);
  emittedElements.set(type, emitted);
  return emitted;
}

export function emitType(type: Type): ir.Type {
  const type_shape_v2 = shapeOf(type);
  const nullable = isOptional(type);
  const bound = "bound" in type && type.bound < MAX_SIZE ? { maybe_element_count: type.bound } : {};
  switch (type.kind) {
    case "primitive":
      return { kind_v2: "primitive", subtype: type.subtype, type_shape_v2 };
    case "framework_error":
      return { kind_v2: "internal", subtype: "framework_error", type_shape_v2 };
    case "string":
      return { kind_v2: "string", ...bound, nullable, type_shape_v2 };
    case "string_array":
      return { kind_v2: "string_array", element_count: type.count, type_shape_v2 };
    case "array":
      return { kind_v2: "array", ...emitElement(type.element), element_count: type.count, type_shape_v2 };
    case "vector":
      return { kind_v2: "vector", ...emitElement(type.element), ...bound, nullable, type_shape_v2 };
    case "experimental_pointer":
      return { kind_v2: "experimental_pointer", pointee_type: emitElementType(type.element.type), type_shape_v2 };
    case "box":
    case "layout":
      return { kind_v2: "identifier", identifier: fullName(type.target), nullable, type_shape_v2 };
    case "handle":
      return {
        kind_v2: "handle",
        obj_type: type.objectType ?? 0,
        subtype: objectTypeName(type.objectType ?? 0),
        rights: type.rights ?? SAME_RIGHTS,
        nullable,
        resource_identifier: fullName(type.resource),
        type_shape_v2,
      };
    case "endpoint":
      return {
        kind_v2: "endpoint",
        role: type.role,
        protocol: fullName(known(type.protocol)),
        nullable,
        protocol_transport: transportOf(type.protocol),
        type_shape_v2,
      };
  }
}

type WithAlias = { experimental_maybe_from_alias?: ir.FromAlias };

function emitElement(use: TypeUse): { element_type: ir.Type } & WithAlias {
  return { element_type: emitElementType(use.type), ...emitAlias(use) };
}

export function emitTypeUse(use: TypeUse | undefined): { type: ir.Type } & WithAlias {
  return { type: emitType(known(use).type), ...emitAlias(use) };
}

export function emitAlias(use: TypeUse | undefined): WithAlias {
  if (!use?.alias) return {};
  const size = use.size && { maybe_size: emitConstant(use.size) };
  const nullable = use.optional ?? false;
  return { experimental_maybe_from_alias: { name: fullName(use.alias), args: [], nullable, ...size } };
}

/** The IR spells an alias's right-hand side in the old syntax: `P`, `request<P>` and `S?`. */
export function emitPartialType({ type, parameter, optional, size, rights }: TypeUse): ir.PartialTypeConstructor {
  let name = type.kind === "box" ? fullName(type.target) : typeName(type);
  let args = parameter ? [emitPartialType(parameter)] : [];
  if (type.kind === "endpoint") {
    const protocol = fullName(known(type.protocol));
    name = type.role === "client" ? protocol : "request";
    if (type.role === "server") args = [{ name: protocol, args: [], nullable: false }];
  }
  return {
    name,
    args,
    nullable: optional ?? type.kind === "box",
    ...(size && { maybe_size: emitConstant(size) }),
    ...(rights && { handle_rights: emitConstant(rights) }),
  };
}
