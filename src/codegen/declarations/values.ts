// Constants, enums, bits and aliases.

import type { Alias, Bits, Const, Enum, NewType, ValueMember } from "../../ir/index.js";
import { jsDoc } from "../syntax/comments.js";
import { GenerateError } from "../syntax/generate-error.js";
import { indent, type Lines, PURE } from "../syntax/lines.js";
import {
  floatLiteral,
  hexLiteral,
  INTEGER_SIZES,
  INTEGER_TYPES,
  integerLiteral,
  oneOf,
  stringLiteral,
} from "../syntax/literals.js";
import { identifier, splitName } from "../syntax/names.js";
import type { ModuleScope } from "./scope.js";
import { fidlType, primitiveName, sizeOf, typeOf } from "./types.js";

export function printConst(scope: ModuleScope, constant: Const): Lines {
  return [jsDoc(constant), `export const ${scope.declare(constant.name)} = ${constLiteral(scope, constant)};`];
}

function constLiteral(scope: ModuleScope, constant: Const): string {
  const type = scope.resolve(constant.type);
  const { value, expression } = constant.value;
  if (type.kind_v2 === "string") return stringLiteral(value);
  const primitive = type.kind_v2 === "primitive" ? primitiveName(type) : undefined;
  if (primitive === "bool") return oneOf(value, ["true", "false"]);
  if (primitive === "float32" || primitive === "float64") return floatLiteral(value);
  const isMask = type.kind_v2 === "identifier" ? scope.kindOf(type.identifier) === "bits" : /^0[xb]/i.test(expression);
  return (isMask ? hexLiteral : integerLiteral)(value, sizeOf(type));
}

export function printEnum(scope: ModuleScope, declaration: Enum): Lines {
  const name = scope.declare(declaration.name);
  const type = oneOf(declaration.type, INTEGER_TYPES);
  const size = INTEGER_SIZES[type];
  const codec = `export const ${scope.codec(declaration.name)}`;
  const args = `"${declaration.name}", "${type}", ${name}`;
  const members = printMembers(name, declaration.members, (value) => integerLiteral(value, size));
  if (declaration.strict) {
    return [
      jsDoc(declaration),
      `export type ${name} = (typeof ${name})[keyof typeof ${name}];`,
      members,
      `${codec}: $.EnumCodec<${name}> = ${PURE} $.strictEnum(${args});`,
    ];
  }
  const largest = 2n ** BigInt(size * 8 - (type.startsWith("u") ? 0 : 1)) - 1n;
  const unknown = integerLiteral(declaration.maybe_unknown_value ?? largest, size);
  return [
    jsDoc(declaration),
    `export type ${name} = ${size === 8 ? "bigint" : "number"};`,
    members,
    `${codec}: $.FlexibleEnumCodec<${name}> = ${PURE} $.flexibleEnum(${args}, ${unknown});`,
  ];
}

export function printBits(scope: ModuleScope, bits: Bits): Lines {
  const name = scope.declare(bits.name);
  const type = oneOf(bits.type.kind_v2 === "primitive" ? primitiveName(bits.type) : bits.type.kind_v2, INTEGER_TYPES);
  const size = INTEGER_SIZES[type];
  const make = `$.${bits.strict ? "strict" : "flexible"}Bits("${bits.name}", "${type}", ${hexLiteral(bits.mask, size)}, ${name})`;
  return [
    jsDoc(bits),
    `export type ${name} = ${size === 8 ? "bigint" : "number"};`,
    printMembers(name, bits.members, (value) => hexLiteral(value, size)),
    `export const ${scope.codec(bits.name)}: $.BitsCodec<${name}> = ${PURE} ${make};`,
  ];
}

function printMembers(name: string, members: readonly ValueMember[], literal: (value: string) => string): Lines {
  if (members.length === 0) return `export const ${name} = {} as const;`;
  if (new Set(members.map((member) => member.name)).size < members.length) {
    throw new GenerateError("two of its members have one name");
  }
  return [
    `export const ${name} = {`,
    indent(members.map((member) => [jsDoc(member), `${identifier(member.name)}: ${literal(member.value.value)},`])),
    "} as const;",
  ];
}

/** An alias of a layout is another name for its value too. */
export function printAlias(scope: ModuleScope, alias: Alias | NewType): Lines {
  const type = scope.resolve(alias.type);
  const target = type.kind_v2 === "identifier" && !type.nullable ? type.identifier : undefined;
  const name = scope.declare(alias.name, target === undefined ? "type" : "value");
  const lines = [jsDoc(alias, fidlType(scope, type)), `export type ${name} = ${typeOf(scope, type)};`];
  if (target === undefined) return lines;
  const value = scope.refer(target, "value");
  const codec = scope.codec(target);
  return [
    lines,
    `export const ${name}: typeof ${value} = ${value};`,
    codec !== value && `export const ${splitName(alias.name).short}$codec: typeof ${codec} = ${codec};`,
  ];
}
