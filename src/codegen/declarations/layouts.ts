// Structs, tables and unions: a type and a codec of the same name.

import type { OrdinalMember, Struct, Table, TypedElement, Union } from "../../ir/index.js";
import { findAttribute, jsDoc } from "../syntax/comments.js";
import { GenerateError } from "../syntax/generate-error.js";
import { fill, indent, type Lines, list, listOrColumn, PURE } from "../syntax/lines.js";
import { count } from "../syntax/literals.js";
import { isInherited, type Keyed, withKeys } from "../syntax/names.js";
import type { Printed, Value } from "../syntax/statements.js";
import { readExpression, readFunction, writeFunction, writeStatement } from "./coding.js";
import type { ModuleScope } from "./scope.js";
import { fidlType, isNullable, sizeOf, typeOf } from "./types.js";

const MAX_TABLE_ORDINAL = 64;
const MAX_PADDING = 7;
const ENVELOPE_SIZE = 8;
const MAX_INLINED = 4;

export function printStruct(scope: ModuleScope, struct: Struct): Printed {
  const name = scope.declare(struct.name);
  if (struct.is_empty_success_struct) {
    return {
      doc: jsDoc(struct),
      type: `export type ${name} = void;`,
      values: [codec(name, `${PURE} $.emptySuccess("${struct.name}")`)],
    };
  }
  const members = withKeys(struct.members).map((member) => ({
    ...member,
    offset: count(member.field_shape_v2.offset),
  }));
  const gaps = paddingOf(struct);
  const fields = members.map((m) => `${m.key}: ${readExpression(scope, m.type, at(m.offset))}`);
  const properties = members.map((m) => [memberDoc(scope, m), `${m.key}: ${memberType(scope, m)};`]);
  const initializer = [
    `${PURE} $.struct("${struct.name}", {`,
    `  size: ${count(struct.type_shape_v2.inline_size)},`,
    struct.resource && "  resource: true,",
    printSensitive(struct, members),
    indent(
      list(
        "offsets: {",
        members.map((m) => `${m.key}: ${m.offset}`),
        "},",
      ),
    ),
    `  write(e, at${members.length > 0 ? ", v" : ""}) {`,
    members.map((m) => `    ${writeStatement(scope, m.type, at(m.offset), access(m.key))}`),
    gaps.map((gap) => `    e.padding(${gap});`),
    "  },",
    "  read(d, at) {",
    gaps.map((gap) => `    d.padding(${gap});`),
    indent(listOrColumn("return {", fields, "};", 4), 2),
    "  },",
    "})",
  ];
  return { doc: jsDoc(struct), type: printInterface(name, properties), values: [codec(name, initializer)] };
}

function codec(name: string, initializer: Lines): Value {
  return { name, type: `$.Codec<${name}>`, initializer };
}

/** The offset and size of each run of padding, as arguments. An empty struct is one zero byte. */
function paddingOf({ members }: Struct): string[] {
  if (members.length === 0) return ["at, 1"];
  return members
    .filter(({ field_shape_v2 }) => field_shape_v2.padding !== 0)
    .map(
      ({ type, field_shape_v2: { offset, padding } }) => `${at(offset + sizeOf(type))}, ${count(padding, MAX_PADDING)}`,
    );
}

export function printTable(scope: ModuleScope, table: Table): Printed {
  const name = scope.declare(table.name);
  const members = byOrdinal(table.members, MAX_TABLE_ORDINAL);
  const properties = members.map((member) => tableProperty(scope, member));
  const initializer = tableCodec(scope, table, members);
  return { doc: jsDoc(table), type: printInterface(name, properties), values: [codec(name, initializer)] };
}

function tableCodec(scope: ModuleScope, table: Table, members: readonly Keyed<OrdinalMember>[]): Lines {
  const head = `${PURE} $.table("${table.name}"`;
  if (members.length === 0) return `${head}${table.resource ? ", { resource: true }" : ""})`;
  const rows = members.map((m) => `[${m.ordinal}, "${m.key}", ${sizeOf(m.type)}]`);
  // Each member is read once, into a local that is named after its ordinal.
  const locals = members.map((m) => `$${m.ordinal} = ${access(m.key)}`);
  const highest = members.map((m) => `$${m.ordinal} !== undefined ? ${m.ordinal} :`).reverse();
  return [
    `${head}, {`,
    table.resource && "  resource: true,",
    printSensitive(table, members),
    indent(list("members: [", rows, "],")),
    "  write(e, at, v) {",
    indent(fill("const", [...locals.slice(0, -1).map((local) => `${local},`), `${locals.at(-1)};`], 4), 2),
    indent(fill("at = e.table(at,", [...highest, "0);"], 4), 2),
    members.map((m) => `    if ($${m.ordinal} !== undefined) ${writeTableMember(scope, m)}`),
    "  },",
    "  read(d, at, ordinal, v) {",
    "    switch (ordinal) {",
    members.map((m) => `      case ${m.ordinal}: v.${m.key} = ${readExpression(scope, m.type, "at")}; break;`),
    "    }",
    "  },",
    "})",
  ];
}

function writeTableMember(scope: ModuleScope, { ordinal, type }: OrdinalMember): string {
  if (isNullable(scope.resolve(type))) throw new GenerateError("a member of a table cannot be optional");
  const envelope = at((ordinal - 1) * ENVELOPE_SIZE);
  const size = sizeOf(type);
  if (size <= MAX_INLINED && type.type_shape_v2.max_handles === 0) {
    return writeStatement(scope, type, `e.inline(${envelope})`, `$${ordinal}`);
  }
  return `{ ${writeStatement(scope, type, `e.open(${envelope}, ${size})`, `$${ordinal}`)} e.close(${envelope}); }`;
}

function tableProperty(scope: ModuleScope, member: Keyed<OrdinalMember>): Lines {
  // Where such a member is absent, the property is the one that every object inherits, and the type has to allow that.
  const inherited = isInherited(member.key) ? ` | $.Inherited<"${member.key}">` : "";
  return [memberDoc(scope, member), `${member.key}?: ${memberType(scope, member)}${inherited};`];
}

export function printUnion(scope: ModuleScope, union: Union): Printed {
  const name = scope.declare(union.name);
  const members = byOrdinal(union.members);
  const variants: [doc: Lines, type: string][] = members.map((m) => [
    // Nobody wrote a result union's members, so there is nothing to quote.
    !union.is_result && memberDoc(scope, m),
    `{ kind: "${m.key}"; value: ${memberType(scope, m)} }`,
  ]);
  if (!union.strict) variants.push([undefined, "$.UnknownVariant"]);
  if (variants.length === 0) variants.push([undefined, "never"]);
  const rows = members.map(
    (m) =>
      `[${m.ordinal}, "${m.key}", ${sizeOf(m.type)}, ${writeFunction(scope, m.type)}, ${readFunction(scope, m.type)}],`,
  );
  const type = [
    `export type ${name} =`,
    indent(variants.map(([doc, type], index) => [doc, `| ${type}${index === variants.length - 1 ? ";" : ""}`])),
  ];
  const initializer = [
    `${PURE} $.union("${union.name}", {`,
    !union.strict && "  flexible: true,",
    union.resource && "  resource: true,",
    printSensitive(union, members),
    rows.length === 0 ? "  members: []," : ["  members: [", indent(rows, 2), "  ],"],
    "})",
  ];
  return { doc: jsDoc(union), type, values: [codec(name, initializer)] };
}

function printSensitive(layout: Struct | Table, members: readonly Keyed<TypedElement>[]): Lines {
  if (findAttribute(layout, "sensitive")) return "  sensitive: true,";
  const keys = members.filter((member) => findAttribute(member, "sensitive")).map(({ key }) => `"${key}"`);
  return keys.length > 0 && indent(list("sensitive: [", keys, "],"));
}

function printInterface(name: string, properties: Lines[]): Lines {
  // `{}` would let any value through.
  if (properties.length === 0) return `export type ${name} = { [key: string]: never };`;
  return [`export interface ${name} {`, indent(properties), "}"];
}

/** Sorted before the keys are given out, so that a member added later does not take the key of an older one. */
function byOrdinal(members: readonly OrdinalMember[], highest?: number): Keyed<OrdinalMember>[] {
  for (const { ordinal } of members) count(ordinal, highest);
  return withKeys(members.toSorted((a, b) => a.ordinal - b.ordinal));
}

function memberDoc(scope: ModuleScope, member: TypedElement & { ordinal?: number }): Lines {
  const ordinal = member.ordinal === undefined ? "" : `${member.ordinal}: `;
  return jsDoc(member, `${ordinal}${member.name} ${fidlType(scope, member.type)}`);
}

function memberType(scope: ModuleScope, member: TypedElement): string {
  return typeOf(scope, member.type, member.experimental_maybe_from_alias);
}

function at(offset: number): string {
  return offset === 0 ? "at" : `at + ${offset}`;
}

function access(key: string): string {
  return isInherited(key) ? `$.own(v, "${key}")` : `v.${key}`;
}
