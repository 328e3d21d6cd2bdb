import type { Span } from "../common/source.js";
import { hints } from "../diagnostics/catalogue.js";
import type { Cursor } from "./cursor.js";
import {
  type AttributeNode,
  bareType,
  type Declaration,
  type Element,
  type Member,
  newDeclaration,
  newElement,
  type Signature,
  type TypeNode,
} from "./nodes.js";
import { allowModifiers, OPENNESS, parseAttributes, parseModifiers, STRICTNESS } from "./parse-attributes.js";
import { parseType } from "./parse-types.js";

export function parseProtocol(cursor: Cursor, attributes: AttributeNode[]): Declaration {
  const modified = !cursor.sees("protocol");
  if (modified && cursor.is2022) cursor.fail("expectedDeclaration", cursor.token, cursor.found, hints.dialectToday);
  const modifiers = modified ? parseModifiers(cursor) : [];
  cursor.expectKeyword("protocol");
  allowModifiers(cursor, modifiers, OPENNESS, "a protocol");
  const name = cursor.name();
  const protocol = newDeclaration("protocol", name.text, name, attributes);
  protocol.modifiers = modifiers;
  const members = cursor.block(() => parseProtocolMember(cursor));
  // Composed methods come first, wherever `compose` is written.
  protocol.members = members.toSorted((a, b) => Number(a.kind === "method") - Number(b.kind === "method"));
  return protocol;
}

function parseProtocolMember(cursor: Cursor): Member {
  const attributes = parseAttributes(cursor);
  if (cursor.sees("compose") && !cursor.sees("(", 1)) {
    cursor.advance();
    const reference = cursor.dottedName();
    const compose = newElement("compose", reference.parts.join("."), reference.span, attributes);
    compose.type = bareType(reference);
    return compose;
  }

  const modifiers = parseMethodModifiers(cursor);
  const isEvent = cursor.accept("->");
  if (!isEvent && !(cursor.seesKind("word") && cursor.sees("(", 1))) {
    cursor.fail("invalidProtocolMember", cursor.token, cursor.found, cursor.ancientHint);
  }
  const name = cursor.name();
  const method: Member = newElement("method", name.text, name, attributes);
  method.modifiers = modifiers;
  method.signature = parseSignature(cursor, isEvent);
  return method;
}

function parseMethodModifiers(cursor: Cursor): Element<"modifier">[] {
  // A method may be named like a modifier: `strict(` starts a modifier only if `added=` or the like follows.
  const isModifier = (): boolean => !cursor.sees("(", 1) || cursor.sees("=", 3);
  if (!STRICTNESS.some((word) => cursor.sees(word)) || !isModifier()) return [];
  if (cursor.is2022) cursor.fail("invalidProtocolMember", cursor.token, cursor.found, hints.dialectToday);
  const modifiers = parseModifiers(cursor, isModifier);
  allowModifiers(cursor, modifiers, STRICTNESS, "a method");
  return modifiers;
}

function parseSignature(cursor: Cursor, isEvent: boolean): Signature {
  const request = isEvent ? undefined : parsePayload(cursor).type;
  if (!isEvent && !cursor.accept("->")) {
    return { kind: "oneway", request, response: undefined, responseSpan: cursor.previous, error: undefined };
  }
  const { type: response, span: responseSpan } = parsePayload(cursor);
  if (isEvent && !cursor.is2022 && cursor.sees("error")) cursor.expect(";", hints.dialect2022);
  const error = cursor.accept("error") ? parseType(cursor) : undefined;
  return { kind: isEvent ? "event" : "twoway", request, response, responseSpan, error };
}

function parsePayload(cursor: Cursor): { type: TypeNode | undefined; span: Span } {
  const start = cursor.token;
  cursor.expect("(");
  if (cursor.seesKind("doc")) cursor.options.reporter.report("docOnPayload", cursor.token);
  const type = cursor.sees(")") ? undefined : parseType(cursor);
  // A type and then a name is a parameter list, as methods once had.
  cursor.expect(")", cursor.seesKind("word") ? `${hints.payload} ${hints.ancient}` : undefined);
  return { type, span: cursor.since(start) };
}
