import { sha256 } from "@noble/hashes/sha2.js";
import { known } from "../common/collections.js";
import { limits } from "../common/limits.js";
import { canonical, isFullSelector, isIdentifier } from "../common/names.js";
import { hints } from "../diagnostics/catalogue.js";
import { chargeExpansion } from "../model/expansion.js";
import {
  type Attribute,
  type Field,
  findArgument,
  fullName,
  type Method,
  type MethodEntry,
  type Revision,
  type TypeUse,
} from "../model/library.js";
import { follow, isStrictMethod } from "../model/lookup.js";
import { describeType, layoutOf, primitiveOf } from "../model/types.js";
import { findAttribute, type Member } from "../syntax/nodes.js";
import { evaluateType } from "./type-uses.js";

const OPENNESS_RANK = { closed: 0, ajar: 1, open: 2 };

export function evaluateProtocol(protocol: Revision): void {
  // A method reached along two paths of composition counts once.
  const entries = new Map<Method, MethodEntry>();
  for (const field of protocol.fields) {
    const { member } = field;
    const via = member.kind === "compose" ? member : undefined;
    const methods = via ? composedMethods(via, protocol) : [evaluateMethod(field, protocol)];
    for (const method of methods) if (!entries.has(method)) entries.set(method, { method, via });
  }
  protocol.methods = [...entries.values()];
  checkDistinct(protocol.methods, protocol);
}

/** The first 8 bytes of the selector's SHA-256, little-endian, without the top bit. */
function ordinalOf(selector: string): bigint {
  // A selector is ASCII, and jsdom has no TextEncoder.
  const digest = sha256(Uint8Array.from(selector, (character) => character.charCodeAt(0)));
  return BigInt.asUintN(63, new DataView(digest.buffer, digest.byteOffset).getBigUint64(0, true));
}

export function forbidsResources({ declaration, library }: Revision): boolean {
  return library.dialect !== "2022" && findAttribute(declaration, "no_resource") !== undefined;
}

/** The attribute belongs to the protocol that has it and covers all of its methods, so `compose` does not pass it on. */
function isExtended({ declaration }: Revision): boolean {
  return findAttribute(declaration, "extended") !== undefined;
}

function composedMethods({ type, name, span }: Member, protocol: Revision): Method[] {
  const { library, declaration, openness } = protocol;
  const { reporter } = library.run;
  const composed = follow(known(type).layout, protocol)?.revision;
  if (composed?.declaration.kind !== "protocol") return reporter.report("composeNonProtocol", span, name) ?? [];
  if (OPENNESS_RANK[composed.openness] > OPENNESS_RANK[openness]) {
    reporter.report("composedTooOpen", span, openness, declaration.name, name, composed.openness);
  }
  if (forbidsResources(protocol) && !forbidsResources(composed)) {
    reporter.report("composeAllowsResources", span, declaration.name, name);
  }
  if (isExtended(composed) && !isExtended(protocol)) {
    reporter.report("composedLosesExtended", span, name, declaration.name);
  }
  const methods = composed.methods ?? [];
  // Only the selected revision is written out, with each method's doc comment and other attributes.
  const isSelected = protocol.version <= library.selected && library.selected < protocol.until;
  const text = isSelected ? methods.reduce((sum, { method }) => sum + method.attributeWeight, 0) : 0;
  if (isSelected) library.run.composedMethods += methods.length;
  if (library.run.composedMethods > limits.composedMethods)
    reporter.abort("composesTooMuch", span, limits.composedMethods);
  chargeExpansion(library, methods.length + text, span);
  return methods.map((entry) => entry.method);
}

function checkDistinct(entries: MethodEntry[], { library }: Revision): void {
  const { reporter } = library.run;
  const byName = new Map<string, Method>();
  const byOrdinal = new Map<bigint, Method>();
  for (const { method, via } of entries) {
    const { name } = method.field.member;
    const { span } = via ?? method.field.member;
    const sameName = byName.get(method.canonicalName)?.field.member;
    const sameOrdinal = byOrdinal.get(method.ordinal)?.field.member;
    if (sameName?.name === name) reporter.report("nameCollision", span, name, sameName.span);
    else if (sameName)
      reporter.report("canonicalCollision", span, name, sameName.name, sameName.span, method.canonicalName);
    else byName.set(method.canonicalName, method);
    if (sameOrdinal) reporter.report("duplicateMethodOrdinal", span, name, sameOrdinal.span);
    else byOrdinal.set(method.ordinal, method);
  }
}

function evaluateMethod(field: Field, owner: Revision): Method {
  const { reporter } = owner.library.run;
  const { member } = field;
  const signature = known(member.signature);
  const strict = isStrictMethod(member, owner);
  if (!strict && signature.kind === "twoway" && owner.openness !== "open") {
    reporter.report("flexibleTwoWay", member.span, member.name, owner.openness);
  } else if (!strict && owner.openness === "closed") {
    reporter.report("flexibleInClosed", member.span, member.name);
  }

  const request = signature.request && evaluateType(signature.request, owner);
  const response = signature.response && evaluateType(signature.response, owner);
  const union = layoutOf(response?.type, "union");
  const result = union?.declaration.origin === "result" ? union : undefined;
  if (request) checkPayload(request, owner, false);
  const success = result ? result.fields[0]?.type : response;
  if (success) checkPayload(success, owner, signature.error !== undefined);
  const error = signature.error && result?.fields[1]?.type;
  if (error) checkErrorType(error, owner);

  const selector = selectorOf(field, owner);
  const canonicalName = canonical(member.name);
  const ordinal = ordinalOf(selector);
  const attributeWeight = Math.floor(textLength(field.attributes) / 64);
  return { field, owner, canonicalName, strict, selector, ordinal, request, response, result, attributeWeight };
}

/** As written, and as evaluated where a constant stands for more. */
function textLength(attributes: Attribute[]): number {
  let length = 0;
  for (const { node, arguments: given } of attributes) {
    const evaluated = given.reduce((sum, { value }) => sum + String(value.value).length, 0);
    length += Math.max(node.span.end - node.span.start, evaluated);
  }
  return length;
}

function selectorOf({ attributes, member }: Field, protocol: Revision): string {
  const { reporter } = protocol.library.run;
  const argument = findArgument(attributes, "selector");
  const written = String(argument?.value.value ?? member.name);
  if (isFullSelector(written)) return written;
  if (argument && !isIdentifier(written)) reporter.report("invalidSelector", argument.node.span, written);
  else if (protocol.library.name === "fuchsia.io") reporter.report("selectorRequired", member.span);
  return `${fullName(protocol)}.${written}`;
}

function checkPayload({ type, node }: TypeUse, { library }: Revision, besideError: boolean): void {
  const { reporter } = library.run;
  const is2022 = library.dialect === "2022";
  if (type.kind !== "layout") {
    reporter.report("invalidPayloadType", node.span, describeType(type));
    return;
  }
  const { declaration, fields, defaulted } = type.target;
  const { kind } = declaration;
  if (kind === "struct") {
    const mayBeEmpty = declaration.origin === "empty success" || (is2022 && besideError);
    if (fields.length === 0 && !mayBeEmpty) {
      reporter.report("emptyPayload", node.span, besideError ? hints.dialect2022 : undefined);
    }
    if (defaulted) reporter.report("defaultInPayload", defaulted.span, defaulted.name);
  } else if (kind !== "table" && kind !== "union") {
    reporter.report("invalidPayloadLayout", node.span, is2022 ? "a struct" : "a struct, table or union", kind);
  } else if (is2022) {
    reporter.report("invalidPayloadLayout", node.span, "a struct", `a ${kind}`, hints.dialectToday);
  }
}

function checkErrorType({ type, node }: TypeUse, { library }: Revision): void {
  if (library.run.experiments.has("allow_arbitrary_error_types")) return;
  const subtype = layoutOf(type, "bits") ? undefined : primitiveOf(type);
  if (subtype === "int32" || subtype === "uint32") return;
  const hint = "The experiment allow_arbitrary_error_types lifts this rule.";
  library.run.reporter.report("invalidErrorType", node.span, describeType(type), hint);
}
