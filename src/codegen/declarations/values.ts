// Constants, enums, bits and aliases.

import type { Alias, Bits, Const, Enum, NewType, ValueMember } from "../../ir/index.js";
import { jsDoc } from "../syntax/comments.js";
import { GenerateError } from "../syntax/generate-error.js";
import { indent, PURE } from "../syntax/lines.js";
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
import type { Printed, Value } from "../syntax/statements.js";
import type { ModuleScope } from "./scope.js";
import { fidlType, primitiveName, sizeOf, typeOf } from "./types.js";

export function printConst(scope: ModuleScope, constant: Const): Printed {
  return {
    doc: jsDoc(constant),
    literal: { name: scope.declare(constant.name), initializer: constLiteral(scope, constant) },
  };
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

export function printEnum(scope: ModuleScope, declaration: Enum): Printed {
  const name = scope.declare(declaration.name);
  const type = oneOf(declaration.type, INTEGER_TYPES);
  const size = INTEGER_SIZES[type];
  const codec = scope.codec(declaration.name);
  const args = `"${declaration.name}", "${type}", ${name}`;
  const literal = printMembers(name, declaration.members, (value) => integerLiteral(value, size));
  if (declaration.strict) {
    return {
      doc: jsDoc(declaration),
      type: `export type ${name} = (typeof ${name})[keyof typeof ${name}];`,
      literal,
      values: [{ name: codec, type: `$.EnumCodec<${name}>`, initializer: `${PURE} $.strictEnum(${args})` }],
    };
  }
  const largest = 2n ** BigInt(size * 8 - (type.startsWith("u") ? 0 : 1)) - 1n;
  const initializer = `${PURE} $.flexibleEnum(${args}, ${integerLiteral(declaration.maybe_unknown_value ?? largest, size)})`;
  return {
    doc: jsDoc(declaration),
    type: `export type ${name} = ${size === 8 ? "bigint" : "number"};`,
    literal,
    values: [{ name: codec, type: `$.FlexibleEnumCodec<${name}>`, initializer }],
  };
}

export function printBits(scope: ModuleScope, bits: Bits): Printed {
  const name = scope.declare(bits.name);
  const type = oneOf(bits.type.kind_v2 === "primitive" ? primitiveName(bits.type) : bits.type.kind_v2, INTEGER_TYPES);
  const size = INTEGER_SIZES[type];
  const args = `"${bits.name}", "${type}", ${hexLiteral(bits.mask, size)}, ${name}`;
  const initializer = `${PURE} $.${bits.strict ? "strict" : "flexible"}Bits(${args})`;
  return {
    doc: jsDoc(bits),
    type: `export type ${name} = ${size === 8 ? "bigint" : "number"};`,
    literal: printMembers(name, bits.members, (value) => hexLiteral(value, size)),
    values: [{ name: scope.codec(bits.name), type: `$.BitsCodec<${name}>`, initializer }],
  };
}

function printMembers(name: string, members: readonly ValueMember[], literal: (value: string) => string): Value {
  if (members.length === 0) return { name, initializer: "{}", literalType: "{}" };
  if (new Set(members.map((member) => member.name)).size < members.length) {
    throw new GenerateError("two of its members have one name");
  }
  const entries = members.map((m) => ({ doc: jsDoc(m), text: `${identifier(m.name)}: ${literal(m.value.value)}` }));
  return {
    name,
    initializer: ["{", indent(entries.map(({ doc, text }) => [doc, `${text},`])), "}"],
    literalType: ["{", indent(entries.map(({ doc, text }) => [doc, `readonly ${text};`])), "}"],
  };
}

/** An alias of a layout is another name for its value too. */
export function printAlias(scope: ModuleScope, alias: Alias | NewType): Printed {
  const type = scope.resolve(alias.type);
  const target = type.kind_v2 === "identifier" && !type.nullable ? type.identifier : undefined;
  const name = scope.declare(alias.name, target === undefined ? "type" : "value");
  const printed = { doc: jsDoc(alias, fidlType(scope, type)), type: `export type ${name} = ${typeOf(scope, type)};` };
  if (target === undefined) return printed;
  const sameAs = (name: string, other: string): Value => ({ name, type: `typeof ${other}`, initializer: other });
  const value = scope.refer(target, "value");
  const codec = scope.codec(target);
  const values = [sameAs(name, value)];
  if (codec !== value) values.push(sameAs(`${splitName(alias.name).short}$codec`, codec));
  return { ...printed, values };
}
