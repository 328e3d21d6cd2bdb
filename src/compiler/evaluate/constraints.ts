// What follows the colon of a type: `:<VMO, zx.Rights.READ, optional>`.

import { textOf } from "../common/source.js";
import { hints } from "../diagnostics/catalogue.js";
import type { Constant, Type, TypeUse, VersionScope } from "../model/library.js";
import { fieldNamed, follow, isBuiltinConstant } from "../model/lookup.js";
import { describeType, MAX_SIZE, UINT32 } from "../model/types.js";
import type { ConstantNode } from "../syntax/nodes.js";
import { canBeConstant, evaluateConstant } from "./constants.js";

type Slot = "bound" | "subtype" | "rights" | "protocol" | "optional";

/** The constraints that each kind of type takes, in order. `optional` may come early, but nothing after it. */
const SLOTS: Partial<Record<Type["kind"], Slot[]>> = {
  string: ["bound", "optional"],
  vector: ["bound", "optional"],
  handle: ["subtype", "rights", "optional"],
  endpoint: ["protocol", "optional"],
  layout: ["optional"],
};

/** Narrows `use.type` by the constraints written on it, and tells whether they were valid. */
export function applyConstraints(use: TypeUse, scope: VersionScope): boolean {
  const { reporter } = scope.library.run;
  const { constraints, layout } = use.node;
  const errorCount = reporter.errorCount;
  const slots = SLOTS[use.type.kind] ?? [];
  const name = layout.inline?.name ?? textOf(layout.span);

  if (constraints[0] && use.type.kind === "layout" && use.type.target.declaration.kind === "new_type") {
    reporter.report("constrainedNewType", constraints[0].span, name);
    return false;
  }
  let next = 0;
  for (const constraint of constraints) {
    const slot = slots[next++];
    if (isBuiltinConstant(constraint, "optional") && (slot || constraints.length === 1)) {
      makeOptional(use, constraint, name, scope);
      next = slots.length;
    } else if (!slot || !fill(slot, use, constraint, name, scope)) {
      const text = textOf(constraint.span);
      if (slot === "bound") reporter.report("invalidBound", constraint.span, text);
      else if (slot === "protocol") reporter.report("expectedProtocol", constraint.span, name, text);
      else if (constraints.length <= slots.length) reporter.report("unexpectedConstraint", constraint.span, text, name);
      else reporter.report("tooManyConstraints", constraint.span, name, slots.length, constraints.length);
      return false;
    }
  }
  if (use.type.kind === "endpoint" && !use.type.protocol) reporter.report("missingProtocol", layout.span, name);
  return reporter.errorCount === errorCount;
}

export function evaluateSize(node: ConstantNode, scope: VersionScope): Constant | undefined {
  if (isBuiltinConstant(node, "MAX")) return { node, type: UINT32, value: BigInt(MAX_SIZE), identifier: "fidl/MAX" };
  return evaluateConstant(node, UINT32, scope);
}

function makeOptional(use: TypeUse, { span }: ConstantNode, name: string, scope: VersionScope): void {
  const { reporter } = scope.library.run;
  const { type } = use;
  const layout = type.kind === "layout" ? type.target.declaration.kind : undefined;
  if (type.kind === "box") reporter.report("optionalBox", span);
  else if (type.kind === "layout" && layout === "struct") {
    if (scope.library.dialect === "2022") use.type = { kind: "box", target: type.target };
    else reporter.report("optionalStruct", span, name, hints.dialect2022);
  } else if (!SLOTS[type.kind] || (layout && layout !== "union")) {
    reporter.report("cannotBeOptional", span, describeType(type));
  } else if ("optional" in type) reporter.report("optionalTwice", span, name);
  else {
    use.optional = true;
    use.type = { ...type, optional: true } as Type;
  }
}

/** Gives false where `node` is not a value for this slot. */
function fill(slot: Slot, use: TypeUse, node: ConstantNode, name: string, scope: VersionScope): boolean {
  const { reporter } = scope.library.run;
  const { type } = use;
  if (slot === "bound" && (type.kind === "string" || type.kind === "vector")) {
    const size = evaluateSize(node, scope);
    if (!size) return false;
    if (type.bound !== undefined) reporter.report("boundTwice", node.span, name);
    use.size = size;
    use.type = { ...type, bound: Number(size.value) };
    return true;
  }
  if (slot === "protocol" && type.kind === "endpoint") {
    const protocol = node.kind === "reference" ? follow(node.reference, scope)?.revision : undefined;
    if (protocol?.declaration.kind !== "protocol") return false;
    if (type.protocol) reporter.report("constrainedTwice", node.span, name, slot);
    use.type = { ...type, protocol };
    return true;
  }
  if (slot === "optional" || type.kind !== "handle") return false;

  const property = fieldNamed(type.resource, slot)?.type?.type;
  const constant = property && canBeConstant(property) ? evaluateConstant(node, property, scope) : undefined;
  if (!constant) return false;
  const value = Number(constant.value);
  // The enum of subtypes may be of any integer type, but an object type has 32 bits.
  if (value < 0 || value > MAX_SIZE) return false;
  // Object type 0 means any, so it leaves room for a subtype.
  const taken = slot === "subtype" ? Boolean(type.objectType) && value !== 0 : type.rights !== undefined;
  if (taken) reporter.report("constrainedTwice", node.span, name, slot);
  if (slot === "rights") use.rights = constant;
  use.type = slot === "rights" ? { ...type, rights: value } : { ...type, objectType: type.objectType || value };
  return true;
}
