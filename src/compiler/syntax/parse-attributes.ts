// Constants, attributes and modifiers.

import { textOf } from "../common/source.js";
import { hints } from "../diagnostics/catalogue.js";
import type { Cursor } from "./cursor.js";
import {
  type ArgumentNode,
  type AttributeNode,
  type ConstantNode,
  type Element,
  type LiteralNode,
  newElement,
} from "./nodes.js";

export const STRICTNESS = ["strict", "flexible"];
export const OPENNESS = ["open", "ajar", "closed"];
const MODIFIERS = [...STRICTNESS, ...OPENNESS, "resource"];

export function parseLiteral(cursor: Cursor): LiteralNode | undefined {
  const { kind, text } = cursor.token;
  if (kind === "string" || kind === "number") return { kind, text, span: cursor.advance() };
  if (cursor.sees("true") || cursor.sees("false")) return { kind: "bool", text, span: cursor.advance() };
  return undefined;
}

export function parseConstant(cursor: Cursor): ConstantNode {
  const start = cursor.token;
  const first = parseOperand(cursor);
  const operands = [first];
  while (cursor.accept("|")) operands.push(parseOperand(cursor));
  return operands.length === 1 ? first : { kind: "or", operands, span: cursor.since(start) };
}

function parseOperand(cursor: Cursor): ConstantNode {
  const literal = parseLiteral(cursor);
  if (literal) return literal;
  if (cursor.accept("(")) {
    const inner = cursor.nested(() => parseConstant(cursor));
    cursor.expect(")");
    return inner;
  }
  if (!cursor.seesKind("word")) cursor.fail("unexpectedToken", cursor.token, "a value", cursor.found);
  const reference = cursor.dottedName();
  return { kind: "reference", reference, span: reference.span };
}

/** A doc comment, if there is one, and then attributes. */
export function parseAttributes(cursor: Cursor): AttributeNode[] {
  const attributes: AttributeNode[] = [];
  if (cursor.seesKind("doc")) {
    const span = cursor.advance();
    if (cursor.seesKind("end")) cursor.options.reporter.report("danglingDoc", span);
    const value: LiteralNode = { kind: "string", text: span.text, span };
    attributes.push({ name: "doc", arguments: [{ name: undefined, value, span }], span });
  }
  while (cursor.sees("@")) {
    const start = cursor.advance();
    attributes.push({ name: cursor.name().text, arguments: parseArguments(cursor), span: cursor.since(start) });
  }
  return attributes;
}

function parseArguments(cursor: Cursor): ArgumentNode[] {
  if (!cursor.accept("(")) return [];
  if (cursor.sees(")")) cursor.fail("emptyAttributeArguments", cursor.token);
  const list = [parseArgument(cursor)];
  while (cursor.accept(",")) list.push(parseArgument(cursor));
  const unnamed = list.length > 1 && list.find((argument) => argument.name === undefined);
  if (unnamed) cursor.options.reporter.report("unnamedAmongArguments", unnamed.span);
  cursor.expect(")");
  return list;
}

function parseArgument(cursor: Cursor): ArgumentNode {
  const start = cursor.token;
  const first = parseConstant(cursor);
  if (cursor.sees(")") || cursor.sees(",")) return { name: undefined, value: first, span: first.span };
  if (!cursor.accept("=")) cursor.fail("unexpectedToken", cursor.token, "')' or '='", cursor.found);
  const name = textOf(first.span);
  if (first.kind !== "reference" || first.reference.parts.length > 1)
    cursor.fail("invalidIdentifier", first.span, name);
  return { name, value: parseConstant(cursor), span: cursor.since(start) };
}

/** Parses the current word as a modifier, and then more of them for as long as `isModifier` agrees. */
export function parseModifiers(cursor: Cursor, isModifier = (): boolean => true): Element<"modifier">[] {
  const modifiers: Element<"modifier">[] = [];
  do {
    const word = cursor.advance();
    const modifier = newElement("modifier", word.text, word);
    const start = cursor.token;
    if (cursor.is2022 && cursor.sees("(")) cursor.fail("expectedToken", start, "a name", "'('", hints.dialectToday);
    const list = parseArguments(cursor);
    if (list.length > 0) modifier.attributes.push({ name: "available", arguments: list, span: cursor.since(start) });
    modifiers.push(modifier);
  } while (MODIFIERS.some((word) => cursor.sees(word)) && isModifier());
  return modifiers;
}

export function allowModifiers(
  cursor: Cursor,
  modifiers: Element<"modifier">[],
  allowed: readonly string[],
  target: string,
): void {
  for (const { name, span } of modifiers) {
    if (!allowed.includes(name)) cursor.options.reporter.report("misplacedModifier", span, name, target);
  }
}
