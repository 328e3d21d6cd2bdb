// Types, and the layouts that may be written inside them.

import { type Span, textOf } from "../common/source.js";
import { hints } from "../diagnostics/catalogue.js";
import type { Cursor } from "./cursor.js";
import {
  bareType,
  type ConstantNode,
  type Declaration,
  type LayoutKind,
  type Member,
  newDeclaration,
  newElement,
  type Reference,
  type TypeNode,
} from "./nodes.js";
import { parseInteger } from "./numbers.js";
import {
  allowModifiers,
  parseAttributes,
  parseConstant,
  parseLiteral,
  parseModifiers,
  STRICTNESS,
} from "./parse-attributes.js";

const LAYOUT_MODIFIERS: Record<LayoutKind, readonly string[]> = {
  bits: STRICTNESS,
  enum: STRICTNESS,
  struct: ["resource"],
  table: ["resource"],
  union: [...STRICTNESS, "resource"],
  overlay: STRICTNESS,
};

export function parseType(cursor: Cursor): TypeNode {
  return cursor.nested(() => {
    const start = cursor.token;
    const type = parseHead(cursor);
    if (type.constraints.length === 0 && cursor.accept("<")) {
      do type.parameters.push(parseLiteral(cursor) ?? parseType(cursor));
      while (cursor.accept(","));
      cursor.expect(">");
    }
    if (type.constraints.length === 0 && cursor.accept(":")) type.constraints = parseConstraints(cursor);
    // In 2022 a second list silently took the place of the first.
    if (cursor.is2022 && cursor.accept(":")) type.constraints = parseConstraints(cursor);
    if (cursor.sees(":"))
      cursor.fail("repeatedConstraints", cursor.token, cursor.is2022 ? undefined : hints.dialect2022);
    type.span = cursor.since(start);
    return type;
  });
}

/** A name or an inline layout. Only a brace tells `enum : uint8 {` from a type named `enum` with a constraint. */
function parseHead(cursor: Cursor): TypeNode {
  const attributes = parseAttributes(cursor);
  const start = cursor.token;
  const modified =
    LAYOUT_MODIFIERS.union.some((word) => cursor.sees(word)) && (cursor.peek(1).kind === "word" || cursor.sees("(", 1));
  const modifiers = modified ? parseModifiers(cursor) : [];
  const name = cursor.dottedName();
  const afterColon = cursor.sees(":") && !cursor.sees("<", 1) && cursor.accept(":") ? parseConstant(cursor) : undefined;

  if (!cursor.sees("{")) {
    allowModifiers(cursor, modifiers, [], "a type's name");
    if (attributes[0]) cursor.options.reporter.report("attributeOnReference", attributes[0].span);
    const type = bareType(name);
    if (afterColon) type.constraints.push(afterColon);
    return type;
  }

  if (afterColon && afterColon.kind !== "reference") cursor.fail("invalidSubtype", afterColon.span);
  const kind = layoutKind(cursor, name);
  allowModifiers(cursor, modifiers, LAYOUT_MODIFIERS[kind], `the layout '${kind}'`);
  if (afterColon && kind !== "bits" && kind !== "enum") {
    cursor.options.reporter.report("misplacedSubtype", afterColon.span, kind);
  }
  const members = cursor.block(() => parseMember(cursor, kind));
  const layout: Declaration = newDeclaration(kind, "", cursor.since(start), attributes);
  layout.origin = "inline";
  layout.members = members;
  layout.modifiers = modifiers;
  layout.type = afterColon && bareType(afterColon.reference);
  return bareType({ parts: [], span: layout.span, inline: layout });
}

function layoutKind(cursor: Cursor, name: Reference): LayoutKind {
  const word = name.parts.join(".");
  if (word === "overlay" && !cursor.options.overlays) {
    cursor.fail("invalidLayoutKind", name.span, word, "Overlays need the experiment zx_c_types.");
  }
  if (!Object.hasOwn(LAYOUT_MODIFIERS, word)) cursor.fail("invalidLayoutKind", name.span, word);
  return word as LayoutKind;
}

function parseConstraints(cursor: Cursor): ConstantNode[] {
  if (!cursor.accept("<")) return [parseConstant(cursor)];
  const constraints = [parseConstant(cursor)];
  while (cursor.accept(",")) constraints.push(parseConstant(cursor));
  cursor.expect(">");
  return constraints;
}

function parseMember(cursor: Cursor, layout: LayoutKind): Member {
  const attributes = parseAttributes(cursor);
  const numbered = layout === "table" || layout === "union" || layout === "overlay";
  const ordinal = numbered ? parseOrdinal(cursor) : undefined;
  const name = cursor.name();
  const member: Member = newElement(`${layout} member`, name.text, name, attributes);
  if (ordinal) member.ordinal = ordinal;

  if (ordinal && name.text === "reserved" && cursor.sees(";")) {
    if (!cursor.is2022) cursor.options.reporter.report("reservedMember", name, hints.dialect2022);
    member.kind = "reserved";
  } else if (layout === "bits" || layout === "enum") {
    cursor.expect("=");
    member.value = parseConstant(cursor);
  } else {
    if (cursor.sees(":")) cursor.fail("expectedToken", cursor.token, "a type", cursor.found, hints.member);
    member.type = parseType(cursor);
    if (layout === "struct" && cursor.accept("=")) member.value = parseConstant(cursor);
  }
  return member;
}

function parseOrdinal(cursor: Cursor): { value: number; span: Span } {
  if (!cursor.seesKind("number")) cursor.fail("missingOrdinal", cursor.token);
  const span = cursor.advance();
  const value = parseInteger(span.text);
  if (value === undefined || value < 0n || value > 0xffffffffn) cursor.fail("ordinalOutOfRange", span, textOf(span));
  if (value === 0n) cursor.fail("zeroOrdinal", span);
  cursor.expect(":");
  return { value: Number(value), span };
}
