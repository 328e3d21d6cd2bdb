// Each kind of declaration in the IR's form. Properties stand in the order in which fidlc writes them.

import type * as ir from "../../ir/index.js";
import { known } from "../common/collections.js";
import { isDeprecatedAt } from "../common/versions.js";
import { splitList } from "../evaluate/official-attributes.js";
import { type Field, findArgument, fullName, type Method, type Revision } from "../model/library.js";
import { follow } from "../model/lookup.js";
import { primitiveOf } from "../model/types.js";
import { emitAlias, emitPartialType, emitType, emitTypeUse } from "./types.js";
import { emitAttributes, emitConstant, emitLocation } from "./values.js";

type Details = Omit<ir.Element, "name">;

function details({ declaration: { span, availability }, attributes, version }: Revision): Details {
  return {
    location: emitLocation(span),
    deprecated: isDeprecatedAt(availability, version),
    ...emitAttributes(attributes),
  };
}

function element(revision: Revision): ir.Element {
  return { name: fullName(revision), ...details(revision) };
}

function layout(revision: Revision): ir.Layout {
  return { name: fullName(revision), naming_context: revision.declaration.path, ...details(revision) };
}

/** A member's name, location and deprecation. Its attributes stand in a different place for each kind. */
function member({ member }: Field, { version, declaration }: Revision): ir.Element {
  const { name } = member;
  const location =
    declaration.origin === "result"
      ? { filename: "generated", line: known(member.ordinal).value, column: 1, length: name.length }
      : emitLocation(member.span);
  return { name, location, deprecated: isDeprecatedAt(member.availability, version) };
}

function typedMember(field: Field, owner: Revision): ir.TypedElement {
  return { ...emitTypeUse(field.type), ...member(field, owner), ...emitAttributes(field.attributes) };
}

function valueMembers(owner: Revision): ir.ValueMember[] {
  return owner.fields.map((field) => ({
    ...member(field, owner),
    value: emitConstant(known(field.value)),
    ...emitAttributes(field.attributes),
  }));
}

export function emitConst(revision: Revision): ir.Const {
  return { ...element(revision), ...emitTypeUse(revision.type), value: emitConstant(known(revision.value)) };
}

export function emitBits(revision: Revision): ir.Bits {
  const mask = String(revision.fields.reduce((all, field) => all | BigInt(known(field.value).value), 0n));
  return {
    ...layout(revision),
    ...emitTypeUse(revision.type),
    mask,
    members: valueMembers(revision),
    strict: revision.strict,
  };
}

export function emitEnum(revision: Revision): ir.Enum {
  const { type, strict, unknownValue: unknown } = revision;
  return {
    ...layout(revision),
    type: primitiveOf(type?.type) as ir.IntegerSubtype,
    ...emitAlias(type),
    members: valueMembers(revision),
    strict,
    ...(unknown !== undefined && {
      maybe_unknown_value: Number.isSafeInteger(Number(unknown)) ? Number(unknown) : unknown,
    }),
  };
}

export function emitResource(revision: Revision): ir.Resource {
  const properties = revision.fields.map((field) => ({
    ...member(field, revision),
    ...emitTypeUse(field.type),
    ...emitAttributes(field.attributes),
  }));
  return { ...element(revision), ...emitTypeUse(revision.type), properties };
}

export function emitService(revision: Revision): ir.Service {
  return { ...element(revision), members: revision.fields.map((field) => typedMember(field, revision)) };
}

export function emitStruct(revision: Revision): ir.Struct {
  return {
    ...layout(revision),
    members: revision.fields.map((field) => ({
      ...typedMember(field, revision),
      ...(field.value && { maybe_default_value: emitConstant(field.value) }),
      field_shape_v2: { offset: field.offset, padding: field.padding },
    })),
    resource: revision.resource,
    is_empty_success_struct: revision.declaration.origin === "empty success",
    type_shape_v2: known(revision.shape),
  };
}

function numbered(revision: Revision): Omit<ir.Table, "type_shape_v2"> {
  const members = revision.fields.map((field) => {
    const ordinal = known(field.member.ordinal).value;
    // A union's member has its name before its type, a table's after.
    const nameFirst = revision.declaration.kind === "table" ? {} : { name: "" };
    return { ordinal, ...nameFirst, ...typedMember(field, revision) };
  });
  return { ...layout(revision), members, strict: revision.strict, resource: revision.resource };
}

/** Also an overlay. */
export function emitTable(revision: Revision): ir.Table {
  return { ...numbered(revision), type_shape_v2: known(revision.shape) };
}

export function emitUnion(revision: Revision): ir.Union {
  const is_result = revision.declaration.origin === "result";
  return { ...numbered(revision), is_result, type_shape_v2: known(revision.shape) };
}

export function emitAliasDeclaration(revision: Revision): ir.Alias {
  return {
    ...element(revision),
    partial_type_ctor: emitPartialType(known(revision.type)),
    ...emitTypeUse(revision.type),
  };
}

export function emitNewType(revision: Revision): ir.NewType {
  return { ...element(revision), ...emitTypeUse(revision.type) };
}

export function emitProtocol(revision: Revision): ir.Protocol {
  const composes = revision.fields.filter((field) => field.member.kind === "compose");
  const [client, server] = ["client", "server"].map((side) => findArgument(revision.attributes, "discoverable", side));
  const locations = (side: typeof client): string[] => splitList(String(side?.value.value ?? "platform,external"));
  return {
    ...element(revision),
    openness: revision.openness,
    composed_protocols: composes.map((field) => {
      const { location, deprecated } = member(field, revision);
      const composed = known(follow(known(field.member.type).layout, revision)).revision;
      return { name: fullName(composed), ...emitAttributes(field.attributes), location, deprecated };
    }),
    methods: known(revision.methods).map(({ method, via }) => (via ? emitComposed(method) : emitMethod(method))),
    ...((client || server) && { implementation_locations: { client: locations(client), server: locations(server) } }),
  };
}

// One method may be composed into very many protocols.
const emittedComposed = new WeakMap<Method, ir.Method>();

function emitComposed(method: Method): ir.Method {
  const emitted = emittedComposed.get(method) ?? { ...emitMethod(method), is_composed: true };
  emittedComposed.set(method, emitted);
  return emitted;
}

function emitMethod(method: Method): ir.Method {
  const { field, ordinal, strict, request, response, result } = method;
  const { kind, error } = known(field.member.signature);
  const { name, location, deprecated } = member(field, method.owner);
  const variant = (index: number): ir.Type => emitType(known(result?.fields[index]?.type).type);
  return {
    kind,
    ordinal,
    name,
    strict,
    location,
    deprecated,
    has_request: kind !== "event",
    ...emitAttributes(field.attributes),
    ...(request && { maybe_request_payload: emitType(request.type), ...emitAlias(request) }),
    has_response: kind !== "oneway",
    ...(response && { maybe_response_payload: emitType(response.type), ...emitAlias(response) }),
    is_composed: false,
    has_error: error !== undefined,
    ...(result && { maybe_response_success_type: variant(0) }),
    ...(error && { maybe_response_err_type: variant(1) }),
  };
}
