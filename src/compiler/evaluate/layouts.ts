// The rules of each kind of declaration but protocols. Member types are already evaluated when these run.

import type { Field, Revision } from "../model/library.js";
import { fieldNamed } from "../model/lookup.js";
import { describeType, isOptional, largestValue, layoutOf, PRIMITIVES, primitiveOf } from "../model/types.js";
import { findAttribute } from "../syntax/nodes.js";
import { canBeConstant, evaluateConstant } from "./constants.js";

const MAX_TABLE_ORDINAL = 64;

export function evaluateConst(revision: Revision): void {
  const { reporter } = revision.library.run;
  const { name, span, value } = revision.declaration;
  const type = revision.type?.type;
  if (!type || !value) return;
  revision.value = canBeConstant(type)
    ? (evaluateConstant(value, type, revision) ?? reporter.report("unresolvedConstant", span, name))
    : reporter.report("invalidConstantType", span, describeType(type));
}

export function evaluateBits(revision: Revision): void {
  for (const { member, value } of evaluateValues(revision)) {
    const bit = BigInt(value?.value ?? 0n);
    if (bit === 0n || (bit & (bit - 1n)) !== 0n)
      revision.library.run.reporter.report("notOneBit", member.span, member.name);
  }
}

export function evaluateEnum(revision: Revision): void {
  const { reporter } = revision.library.run;
  const fields = evaluateValues(revision);
  const marked = fields.filter(({ member }) => findAttribute(member, "unknown"));
  for (const { member } of marked.slice(1)) reporter.report("severalUnknown", member.span);
  if (revision.strict) {
    for (const { member } of marked) reporter.report("unknownInStrictEnum", member.span);
    return;
  }
  const subtype = primitiveOf(revision.type?.type);
  if (!subtype) return;
  revision.unknownValue = BigInt(marked[0]?.value?.value ?? largestValue(subtype));
  const taken = marked.length === 0 && fields.find(({ value }) => value?.value === revision.unknownValue);
  if (taken) reporter.report("unknownValueTaken", taken.member.span, revision.unknownValue);
}

/** Evaluates the members of bits or an enum, and gives those that have a value. */
function evaluateValues(revision: Revision): Field[] {
  const { reporter } = revision.library.run;
  const { kind, span } = revision.declaration;
  const type = revision.type?.type;
  if (!type) return [];
  const primitive =
    type.kind === "primitive" && !PRIMITIVES[type.subtype].kernelOnly ? PRIMITIVES[type.subtype] : undefined;
  if (primitive?.kind !== "unsigned" && !(kind === "enum" && primitive?.kind === "signed")) {
    reporter.report(kind === "bits" ? "invalidBitsType" : "invalidEnumType", span, describeType(type));
    revision.type = undefined;
    return [];
  }
  requireMembers(revision);

  const byValue = new Map<unknown, Field>();
  for (const field of revision.fields) {
    const { name, span, value } = field.member;
    field.value = (value && evaluateConstant(value, type, revision)) ?? reporter.report("unresolvedMember", span, name);
    if (!field.value) continue;
    const first = byValue.get(field.value.value)?.member;
    if (first) reporter.report("duplicateValue", span, name, first.name, first.span);
    else byValue.set(field.value.value, field);
  }
  return revision.fields.filter((field) => field.value);
}

function requireMembers({ declaration: { kind, name, span }, fields, strict, library }: Revision): void {
  // In 2022 only a flexible enum could be empty.
  const required = strict || (library.dialect === "2022" && kind !== "enum");
  if (required && fields.length === 0) {
    library.run.reporter.report("noMembers", span, `${strict ? "strict " : ""}${kind} '${name}'`);
  }
}

export function evaluateStruct(revision: Revision): void {
  const { reporter } = revision.library.run;
  for (const field of revision.fields) {
    const { name, span, value } = field.member;
    const type = field.type?.type;
    if (!type || !value) continue;
    revision.defaulted ??= field.member;
    field.value = canBeConstant(type)
      ? (evaluateConstant(value, type, revision) ?? reporter.report("unresolvedDefault", span, name))
      : reporter.report("invalidDefaultType", span, name, describeType(type));
  }
}

export function evaluateTable(revision: Revision): void {
  const { reporter } = revision.library.run;
  checkOrdinals(revision);
  for (const { member, type } of revision.fields) {
    if (type && isOptional(type.type)) reporter.report("optionalTableMember", member.span);
  }
  for (const { ordinal } of numberedMembers(revision)) {
    if (ordinal && ordinal.value > MAX_TABLE_ORDINAL) reporter.report("tableOrdinalTooLarge", ordinal.span);
  }
  // As in fidlc this goes by position, so a sparse table may put anything at ordinal 64.
  const last = numberedMembers(revision)[MAX_TABLE_ORDINAL - 1];
  const field = revision.fields.find(({ member }) => member === last);
  if (field?.type && !layoutOf(field.type.type, "table")) reporter.report("lastMemberNotTable", field.member.span);
}

export function evaluateUnion(revision: Revision): void {
  checkOrdinals(revision);
  requireMembers(revision);
  for (const { member, type } of revision.fields) {
    if (type && isOptional(type.type)) revision.library.run.reporter.report("optionalUnionMember", member.span);
  }
}

export function evaluateOverlay(revision: Revision): void {
  checkOrdinals(revision);
  if (!revision.strict) revision.library.run.reporter.report("flexibleOverlay", revision.declaration.span);
}

/** In order of ordinal, with the reserved members that the 2022 dialect counts too. */
function numberedMembers({ library, declaration, fields }: Revision): Field["member"][] {
  return library.dialect === "2022" ? declaration.members : fields.map((field) => field.member);
}

function checkOrdinals(revision: Revision): void {
  const { run, dialect } = revision.library;
  const { kind } = revision.declaration;
  let previous = { value: 0, span: revision.declaration.span };
  for (const { ordinal = previous } of numberedMembers(revision)) {
    const { value, span } = ordinal;
    if (value > previous.value + 1 && dialect === "2022") run.reporter.report("ordinalGap", span, previous.value + 1);
    if (value !== previous.value) previous = ordinal;
    else if (kind === "table") run.reporter.report("duplicateTableOrdinal", span, value, previous.span);
    else run.reporter.report("duplicateUnionOrdinal", span, kind, value, previous.span);
  }
}

export function evaluateResource(revision: Revision): void {
  const { reporter } = revision.library.run;
  const { name, span } = revision.declaration;
  const type = revision.type?.type;
  if (type && (type.kind !== "primitive" || type.subtype !== "uint32"))
    reporter.report("resourceNotUint32", span, name);

  const subtype = fieldNamed(revision, "subtype");
  if (!subtype) reporter.report("missingSubtypeProperty", span, name);
  else if (!layoutOf(subtype.type?.type, "enum")) reporter.report("subtypeNotEnum", subtype.member.span);
  const rights = fieldNamed(revision, "rights");
  if (rights && primitiveOf(rights.type?.type) !== "uint32") reporter.report("rightsNotBits", rights.member.span);
}

export function evaluateService({ fields, library }: Revision): void {
  for (const { member, type: use } of fields) {
    if (!use) continue;
    const { type } = use;
    if (type.kind !== "endpoint" || type.role !== "client")
      library.run.reporter.report("serviceMemberNotClient", member.span);
    if (type.kind === "endpoint" && type.optional) library.run.reporter.report("optionalServiceMember", member.span);
  }
}
