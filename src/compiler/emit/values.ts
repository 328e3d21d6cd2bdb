// Locations, constants and attributes in the IR's form.

import type * as ir from "../../ir/index.js";
import { snakeCase } from "../common/names.js";
import { type Span, textOf } from "../common/source.js";
import type { Attribute, Constant } from "../model/library.js";
import { primitiveOf } from "../model/types.js";

/** The IR counts columns and lengths in bytes. */
export function emitLocation({ source, start, end }: Span): ir.Location {
  const { line, start: lineStart } = source.lineAt(start);
  const column = source.bytesBetween(lineStart, start) + 1;
  return { filename: source.name, line, column, length: source.bytesBetween(start, end) };
}

export function emitConstant(constant: Constant): ir.Constant {
  const { node, type, identifier = "" } = constant;
  const isFloat = typeof constant.value === "number";
  const value = isFloat ? formatFloat(constant.value, primitiveOf(type) === "float32") : String(constant.value);
  const expression = textOf(node.span);
  if (node.kind === "or") return { kind: "binary_operator", value, expression };
  if (node.kind === "reference") return { kind: "identifier", value, expression, identifier };
  const kind = node.kind === "number" ? "numeric" : node.kind;
  return { kind: "literal", value, expression, literal: { kind, value, expression } };
}

/** C's `%g`, as fidlc prints floats, but with more than its 6 digits where those would change the value. */
function formatFloat(value: number, single: boolean): string {
  if (value === 0) return Object.is(value, -0) ? "-0" : "0";
  const round = single ? Math.fround : Number;
  let precision = 6;
  while (precision < 17 && round(Number(value.toPrecision(precision))) !== round(value)) precision++;
  const rounded = Number(value.toPrecision(precision));
  const [digits, power] = rounded.toExponential().split("e");
  const exponent = Number(power);
  if (exponent >= -4 && exponent < precision) return String(rounded);
  return `${digits}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

export function emitAttributes(attributes: Attribute[]): { maybe_attributes?: ir.Attribute[] } {
  return attributes.length > 0 ? { maybe_attributes: attributes.map(emitAttribute) } : {};
}

function emitAttribute(attribute: Attribute): ir.Attribute {
  return {
    name: snakeCase(attribute.node.name),
    arguments: attribute.arguments.map(({ name, value, node }) => ({
      name,
      type: primitiveOf(value.type) ?? "string",
      value: emitConstant(value),
      location: emitLocation(node.span),
    })),
    location: emitLocation(attribute.node.span),
  };
}
