// The statement that encodes, and the expression that decodes, one value of a type. `e` and `d` are in scope.

import type { HandleType, Type } from "../../ir/index.js";
import { count, hexLiteral } from "../syntax/literals.js";
import type { ModuleScope } from "./scope.js";
import {
  boundOf,
  endpointClass,
  handleClass,
  isByte,
  isNullable,
  primitiveName,
  SAME_RIGHTS,
  sizeOf,
  unsupported,
} from "./types.js";

type Argument = string | number | undefined;

function call(callee: string, ...args: Argument[]): string {
  return `${callee}(${args.filter((argument) => argument !== undefined).join(", ")})`;
}

export function writeStatement(scope: ModuleScope, declared: Type, at: string, value: string): string {
  const type = scope.resolve(declared);
  const write = `${writeRequired(scope, type, at, value)};`;
  return needsGuard(scope, type) ? `if (${call("e.present", at, value, sizeOf(type))}) ${write}` : write;
}

export function readExpression(scope: ModuleScope, declared: Type, at: string): string {
  const type = scope.resolve(declared);
  const read = readRequired(scope, type, at);
  return needsGuard(scope, type) ? `${call("d.present", at, sizeOf(type))} ? ${read} : null` : read;
}

export function writeFunction(scope: ModuleScope, type: Type): string {
  const statement = writeStatement(scope, type, "at", "v");
  return `(e, at, v) => ${statement.startsWith("if (") ? `{ ${statement} }` : statement.slice(0, -1)}`;
}

export function readFunction(scope: ModuleScope, type: Type): string {
  return `(d, at) => ${readExpression(scope, type, "at")}`;
}

function isBox(scope: ModuleScope, type: Type): boolean {
  return type.kind_v2 === "identifier" && type.nullable && scope.kindOf(type.identifier) === "struct";
}

/** A box deals with absence itself; any other optional type is its required form behind a test. */
function needsGuard(scope: ModuleScope, type: Type): boolean {
  return isNullable(type) && !isBox(scope, type);
}

function handleConstraints({ obj_type, rights }: HandleType): Argument[] {
  return [count(obj_type), rights === SAME_RIGHTS ? undefined : hexLiteral(rights, 4)];
}

function writeRequired(scope: ModuleScope, type: Type, at: string, value: string): string {
  switch (type.kind_v2) {
    case "primitive":
      return call(`e.${primitiveName(type)}`, at, value);
    case "internal":
      return call("e.frameworkError", at, value);
    case "string":
      return call("e.string", at, value, boundOf(type));
    case "string_array":
      return call("e.byteArray", at, value, count(type.element_count));
    case "array":
    case "vector": {
      const element = scope.resolve(type.element_type);
      const length = type.kind_v2 === "array" ? count(type.element_count) : boundOf(type);
      if (isByte(element)) return call(type.kind_v2 === "array" ? "e.byteArray" : "e.bytes", at, value, length);
      return call(`e.${type.kind_v2}`, at, value, sizeOf(element), writeFunction(scope, element), length);
    }
    case "handle":
      return call("e.handle", at, value, ...handleConstraints(type));
    case "endpoint":
      return call("e.endpoint", at, value, endpointClass(type.role));
    case "identifier": {
      if (!isBox(scope, type)) return call(`${scope.codec(type.identifier)}.write`, "e", at, value);
      const write = writeFunction(scope, { ...type, nullable: false });
      return call("e.box", at, value, scope.structSize(type.identifier), write);
    }
    default:
      return unsupported(type);
  }
}

function readRequired(scope: ModuleScope, type: Type, at: string): string {
  switch (type.kind_v2) {
    case "primitive":
      return call(`d.${primitiveName(type)}`, at);
    case "internal":
      return call("d.frameworkError", at);
    case "string":
      return call("d.string", at, boundOf(type));
    case "string_array":
      return call("d.byteArray", at, count(type.element_count));
    case "array":
    case "vector": {
      const element = scope.resolve(type.element_type);
      const length = type.kind_v2 === "array" ? count(type.element_count) : boundOf(type);
      if (isByte(element)) return call(type.kind_v2 === "array" ? "d.byteArray" : "d.bytes", at, length);
      return call(`d.${type.kind_v2}`, at, sizeOf(element), readFunction(scope, element), length);
    }
    case "handle":
      return call(`d.handle${scope.typeArgument(handleClass(type.obj_type))}`, at, ...handleConstraints(type));
    case "endpoint":
      return call("d.endpoint", at, endpointClass(type.role) + scope.typeArgument(scope.refer(type.protocol, "type")));
    case "identifier": {
      if (!isBox(scope, type)) return call(`${scope.codec(type.identifier)}.read`, "d", at);
      return call("d.box", at, scope.structSize(type.identifier), readFunction(scope, { ...type, nullable: false }));
    }
    default:
      return unsupported(type);
  }
}
