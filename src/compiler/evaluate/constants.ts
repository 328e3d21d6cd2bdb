import type { PrimitiveSubtype } from "../../ir/index.js";
import { utf8Length } from "../../text/index.js";
import { textOf } from "../common/source.js";
import { chargeExpansion } from "../model/expansion.js";
import { type Constant, fullName, type Type, type VersionScope } from "../model/library.js";
import { follow } from "../model/lookup.js";
import { BOOL, describeType, largestValue, layoutOf, MAX_SIZE, PRIMITIVES, primitiveOf } from "../model/types.js";
import type { ConstantNode, LiteralNode } from "../syntax/nodes.js";
import { parseFloatingPoint, parseInteger } from "../syntax/numbers.js";

type Value = Constant["value"];
type Node<Kind> = Extract<ConstantNode, { kind: Kind }>;

const LARGEST_FLOAT32 = (2 - 2 ** -23) * 2 ** 127;

export function canBeConstant(type: Type): boolean {
  if (type.kind === "string") return !type.optional;
  return type.kind === "primitive" || layoutOf(type, "bits", "enum") !== undefined;
}

/** Evaluates `node` as a value of `type`. Where that fails, the caller reports what it was for. */
export function evaluateConstant(node: ConstantNode, type: Type, scope: VersionScope): Constant | undefined {
  if (node.kind === "reference") return convertReference(node, type, scope);
  const value = node.kind === "or" ? combine(node, type, scope) : readLiteral(node, type, scope);
  return value === undefined ? undefined : { node, type, value };
}

/** The value of the constant or member that `node` names, with the type that it was declared with. */
export function referencedConstant(node: Node<"reference">, scope: VersionScope): Constant | undefined {
  const target = follow(node.reference, scope);
  if (!target) return undefined;
  const { revision, field } = target;
  if (field) {
    const identifier = `${fullName(revision)}.${field.member.name}`;
    return field.value && { node, type: { kind: "layout", target: revision }, value: field.value.value, identifier };
  }
  if (revision.declaration.kind !== "const") {
    return scope.library.run.reporter.report("expectedValue", node.span, textOf(node.span));
  }
  // Each use of a string is a copy of it in the IR.
  const text = revision.value?.value;
  if (typeof text === "string") chargeExpansion(scope.library, Math.floor(text.length / 256), node.span);
  return revision.value && { ...revision.value, node, identifier: fullName(revision) };
}

function convertReference(node: Node<"reference">, type: Type, scope: VersionScope): Constant | undefined {
  const { reporter } = scope.library.run;
  const found = referencedConstant(node, scope);
  if (!found) return undefined;
  if (type.kind === "layout") {
    if (found.type.kind === "layout" && found.type.target === type.target) return found;
    return reporter.report("wrongNamedType", node.span, describeType(type), describeType(found.type));
  }
  const convertible = type.kind === "primitive" ? fits(found.value, type.subtype) : holdsString(type, found.type);
  if (convertible) return { ...found, type };
  return reporter.report("inconvertible", node.span, textOf(node.span), describeType(found.type), describeType(type));
}

/** A string constant converts by its declared bound, not by its length. */
function holdsString(wanted: Type, given: Type): boolean {
  if (wanted.kind !== "string" || given.kind !== "string") return false;
  return (given.bound ?? MAX_SIZE) <= (wanted.bound ?? MAX_SIZE);
}

/** Integers and floats do not convert into each other. */
function fits(value: Value, subtype: PrimitiveSubtype): boolean {
  const { kind, size } = PRIMITIVES[subtype];
  if (kind === "bool") return typeof value === "boolean";
  if (kind === "float")
    return typeof value === "number" && Math.abs(value) <= (size === 4 ? LARGEST_FLOAT32 : Number.MAX_VALUE);
  const largest = largestValue(subtype);
  return typeof value === "bigint" && value <= largest && value >= (kind === "signed" ? -largest - 1n : 0n);
}

function readLiteral(node: LiteralNode, type: Type, scope: VersionScope): Value | undefined {
  const { reporter } = scope.library.run;
  const refuse = (given: string): undefined =>
    reporter.report("inconvertible", node.span, textOf(node.span), given, describeType(type));
  const isBool = type.kind === "primitive" && type.subtype === "bool";

  if (node.kind === "bool") return isBool ? node.text === "true" : refuse(describeType(BOOL));
  if (node.kind === "string") {
    const held = type.kind === "string" && (type.bound === undefined || utf8Length(node.text) <= type.bound);
    return held ? node.text : refuse(`string:${utf8Length(node.text)}`);
  }
  const subtype = primitiveOf(type);
  if (!subtype || isBool || layoutOf(type, "enum")) return refuse("number");
  const { kind } = PRIMITIVES[subtype];
  const value = kind === "float" ? parseFloatingPoint(node.text) : parseInteger(node.text);
  if (value === undefined || !fits(value, subtype) || (kind === "unsigned" && node.text.startsWith("-"))) {
    return reporter.report("overflow", node.span, node.text, subtype);
  }
  // The only number that is a value of bits is 0, for none of them.
  return type.kind === "layout" && value !== 0n ? refuse("number") : value;
}

function combine(node: Node<"or">, type: Type, scope: VersionScope): bigint | undefined {
  const values = node.operands.map((operand) => evaluateConstant(operand, type, scope)?.value);
  if (values.includes(undefined)) return undefined;
  if (!values.every((value) => typeof value === "bigint")) {
    return scope.library.run.reporter.report("orOfNonNumbers", node.span, describeType(type));
  }
  const combined = values.reduce((all, value) => all | value);
  return combined < 0n ? undefined : combined;
}
