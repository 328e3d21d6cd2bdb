// What a schema cannot say: names resolve, values fit their types, and layouts add up.

import { checkConstant, checkShape, checkType, checkValue } from "./check-types.js";
import type { Element, Library, Method, Struct, Table, TypedElement, ValueMember } from "./declarations.js";
import { CheckScope, declaredBy } from "./scope.js";
import type { PrimitiveSubtype, Type } from "./types.js";

const MAX_INLINE_SIZE = 65_535;
const MAX_TABLE_ORDINAL = 64;

/**
 * Throws an `IrError` about `file` unless code can be generated from the IR.
 * What it takes from other libraries is checked against `others`, which must hold them all unless `othersOptional`.
 */
export function checkIr(
  library: Library,
  file: string,
  others?: ReadonlyMap<string, Library>,
  othersOptional = others === undefined,
): void {
  const scope = new CheckScope(library, file, others, othersOptional);
  checkNames(scope, library);
  checkValues(scope, library);
  for (const { name, type } of [...library.alias_declarations, ...library.new_type_declarations]) {
    checkType(scope, name, type);
  }
  for (const struct of library.struct_declarations) checkStruct(scope, struct);
  for (const table of library.table_declarations) checkEnvelopes(scope, table, MAX_TABLE_ORDINAL);
  for (const union of library.union_declarations) checkEnvelopes(scope, union, 2 ** 32 - 1);
  for (const { name, members } of library.overlay_declarations ?? []) checkMembers(scope, name, members);
  checkContainment(scope, library);
  checkProtocols(scope, library);
}

function checkNames(scope: CheckScope, library: Library): void {
  const declared = declaredBy(library);
  const names = declared.map(({ name }) => name);
  scope.distinct(library.name, "name", names);
  for (const { name, kind } of declared) {
    if (!name.startsWith(`${library.name}/`)) scope.fail(name, `it does not belong to library ${library.name}`);
    if (library.declarations[name] !== kind) scope.fail(name, `"declarations" does not list it as ${kind}`);
  }
  for (const [name, kind] of Object.entries(library.declarations)) scope.resolve("declarations", name, [kind]);
}

function checkValues(scope: CheckScope, library: Library): void {
  for (const { name, type, value } of library.const_declarations) {
    checkType(scope, name, type);
    checkConstant(scope, name, type, value.value);
  }
  for (const { name, type, members, maybe_unknown_value } of library.enum_declarations) {
    checkValueMembers(scope, name, type, members);
    if (maybe_unknown_value !== undefined) checkValue(scope, name, type, String(maybe_unknown_value));
  }
  for (const { name, type, members, mask } of library.bits_declarations) {
    if (type.kind_v2 !== "primitive" || !type.subtype.startsWith("uint")) {
      scope.fail(name, "bits need an unsigned integer type");
    }
    checkType(scope, name, type);
    checkValueMembers(scope, name, type.subtype, members);
    const all = members.reduce((bits, { value }) => bits | BigInt(value.value), 0n);
    if (mask !== String(all)) scope.fail(name, `the mask must be ${all}, the union of the members`);
  }
}

function checkValueMembers(scope: CheckScope, owner: string, subtype: PrimitiveSubtype, members: ValueMember[]): void {
  const values = members.map(({ value }) => value.value);
  checkMemberNames(scope, owner, members);
  for (const { name, value } of members) checkValue(scope, `${owner}.${name}`, subtype, value.value);
  scope.distinct(owner, "value", values);
}

function checkMemberNames(scope: CheckScope, owner: string, members: readonly Element[]): void {
  const names = members.map(({ name }) => name);
  scope.distinct(owner, "member name", names);
}

function checkOrdinals(scope: CheckScope, owner: string, members: readonly { ordinal: number | bigint }[]): void {
  const ordinals = members.map(({ ordinal }) => ordinal);
  scope.distinct(owner, "ordinal", ordinals);
}

function checkMembers(scope: CheckScope, owner: string, members: readonly TypedElement[]): void {
  checkMemberNames(scope, owner, members);
  for (const { name, type } of members) checkType(scope, `${owner}.${name}`, type);
}

function checkStruct(scope: CheckScope, struct: Struct): void {
  const alignUp = (offset: number, alignment: number): number => Math.ceil(offset / alignment) * alignment;
  checkMembers(scope, struct.name, struct.members);
  const alignment = struct.members.reduce((most, { type }) => Math.max(most, type.type_shape_v2.alignment), 1);
  let offset = 0;
  for (const [index, { name, type, field_shape_v2: stated, maybe_default_value }] of struct.members.entries()) {
    const place = `${struct.name}.${name}`;
    const end = offset + type.type_shape_v2.inline_size;
    const next = alignUp(end, struct.members[index + 1]?.type.type_shape_v2.alignment ?? alignment);
    if (stated.offset !== offset || stated.padding !== next - end) {
      scope.fail(place, `field_shape_v2 must have offset ${offset} and padding ${next - end}`);
    }
    if (maybe_default_value) checkConstant(scope, place, type, maybe_default_value.value);
    offset = next;
  }
  if (offset > MAX_INLINE_SIZE) scope.fail(struct.name, `its inline size is over ${MAX_INLINE_SIZE} bytes`);
  checkShape(scope, struct.name, struct.type_shape_v2, [Math.max(offset, 1), alignment]);
}

function checkEnvelopes(scope: CheckScope, layout: Table, maxOrdinal: number): void {
  checkMembers(scope, layout.name, layout.members);
  checkOrdinals(scope, layout.name, layout.members);
  checkShape(scope, layout.name, layout.type_shape_v2, [16, 8]);
  for (const { name, ordinal, type } of layout.members) {
    const place = `${layout.name}.${name}`;
    if (ordinal < 1 || ordinal > maxOrdinal) scope.fail(place, `ordinal ${ordinal} is not from 1 to ${maxOrdinal}`);
    if ("nullable" in type && type.nullable) scope.fail(place, "a member of a table or union cannot be optional");
  }
}

/** Sizes that add up do not rule out a struct whose only member is itself. */
function checkContainment(scope: CheckScope, library: Library): void {
  const wrapped = new Map<string, string | undefined>();
  for (const { name, type } of library.new_type_declarations) wrapped.set(name, inlineName(type));
  for (const { name, members } of library.struct_declarations) {
    if (members[0] && members.length === 1) wrapped.set(name, inlineName(members[0].type));
  }
  for (const start of wrapped.keys()) {
    const path = new Set<string>();
    for (let name: string | undefined = start; name !== undefined; name = wrapped.get(name)) {
      if (path.has(name)) scope.fail(name, "it contains itself");
      path.add(name);
    }
    for (const name of path) wrapped.delete(name);
  }
}

function inlineName(type: Type): string | undefined {
  if (type.kind_v2 === "array") return inlineName(type.element_type);
  return type.kind_v2 === "identifier" && !type.nullable ? type.identifier : undefined;
}

function checkProtocols(scope: CheckScope, library: Library): void {
  for (const { name, methods } of library.protocol_declarations) {
    checkMemberNames(scope, name, methods);
    checkOrdinals(scope, name, methods);
    for (const method of methods) checkMethod(scope, `${name}.${method.name}`, method);
  }
  for (const { name, members } of library.service_declarations) {
    checkMembers(scope, name, members);
    const odd = members.find(({ type }) => type.kind_v2 !== "endpoint" || type.role !== "client");
    if (odd) scope.fail(`${name}.${odd.name}`, "a member of a service must be a client end");
  }
}

function checkMethod(scope: CheckScope, place: string, method: Method): void {
  const { kind, ordinal, maybe_request_payload: request, maybe_response_payload: response } = method;
  const { maybe_response_success_type: success, maybe_response_err_type: error } = method;
  if (ordinal < 1n || ordinal >= 2n ** 63n) scope.fail(place, `ordinal ${ordinal} is not from 1 to 2^63-1`);
  const directionsAgree = method.has_request === (kind !== "event") && method.has_response === (kind !== "oneway");
  if (!directionsAgree || (request && !method.has_request) || (response && !method.has_response)) {
    scope.fail(place, `its request and response do not suit the kind "${kind}"`);
  }
  for (const type of [request, response, success, error]) if (type) checkType(scope, place, type);
  for (const payload of [request, response, success]) {
    if (!payload) continue;
    if (payload.kind_v2 !== "identifier") scope.fail(place, "a payload must name a layout");
    // fidlc lets `:optional` through on a union here, where it has no effect.
    scope.resolve(place, payload.identifier, payload.nullable ? ["union"] : ["struct", "table", "union"]);
  }
  if (method.has_error && !error) scope.fail(place, "maybe_response_err_type is missing");
  if (method.has_error || (kind === "twoway" && !method.strict)) {
    if (response?.kind_v2 !== "identifier" || !success)
      scope.fail(place, "its result union or success type is missing");
    scope.resolve(place, response.identifier, ["union"]);
  }
}
