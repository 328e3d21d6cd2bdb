import { limits } from "../common/limits.js";
import { textOf } from "../common/source.js";
import type { Revision, Type, TypeUse, VersionScope } from "../model/library.js";
import { builtinOf, follow } from "../model/lookup.js";
import { describeType, isPrimitiveName, layoutOf, PRIMITIVES } from "../model/types.js";
import type { ConstantNode, LiteralNode, TypeNode } from "../syntax/nodes.js";
import { applyConstraints, evaluateSize } from "./constraints.js";

type Parameter = TypeNode | LiteralNode;

const PARAMETER_COUNTS: Record<string, number> = {
  array: 2,
  vector: 1,
  box: 1,
  string_array: 1,
  experimental_pointer: 1,
};
const NOT_TYPES = ["const", "protocol", "service"];

/** Works out the type that `node` spells. It gives nothing after an error, which is then reported here or elsewhere. */
export function evaluateType(node: TypeNode, scope: VersionScope): TypeUse | undefined {
  const { reporter, experiments } = scope.library.run;
  const builtin = builtinOf(node.layout);
  const target = follow(node.layout, scope);
  const name = node.layout.inline?.name ?? textOf(node.layout.span);
  if (target && (target.field || NOT_TYPES.includes(target.revision.declaration.kind))) {
    return reporter.report("expectedType", node.layout.span, name);
  }
  const expected = PARAMETER_COUNTS[builtin ?? ""] ?? 0;
  if (node.parameters.length !== expected) {
    return reporter.report("parameterCount", node.span, name, expected, node.parameters.length);
  }

  const use = target ? declared(target.revision, node) : built(builtin ?? "", node, scope);
  if (!use) return undefined;
  if (use.depth > limits.nesting) return reporter.report("nestedTooDeeply", node.span, limits.nesting);
  if (builtin && isKernelOnly(use.type) && !experiments.has("zx_c_types")) {
    return reporter.report("kernelTypeDisabled", node.layout.span, name);
  }
  return applyConstraints(use, scope) ? use : undefined;
}

function isKernelOnly(type: Type): boolean {
  if (type.kind === "primitive") return PRIMITIVES[type.subtype].kernelOnly === true;
  return type.kind === "string_array" || type.kind === "experimental_pointer";
}

function declared(revision: Revision, node: TypeNode): TypeUse | undefined {
  const { kind } = revision.declaration;
  if (kind === "alias") {
    return revision.type && { type: revision.type.type, node, depth: revision.type.depth, alias: revision };
  }
  const type: Type =
    kind === "resource" ? { kind: "handle", resource: revision } : { kind: "layout", target: revision };
  return { type, node, depth: 1 };
}

function built(builtin: string, node: TypeNode, scope: VersionScope): TypeUse | undefined {
  const [first, second] = node.parameters;
  if (!first) {
    const type = simpleBuiltin(builtin, node);
    if (!type) return scope.library.run.reporter.report("expectedType", node.layout.span, builtin);
    return "element" in type ? { type, node, depth: 2, parameter: type.element } : { type, node, depth: 1 };
  }
  if (builtin === "string_array") {
    const size = arraySize(first, scope);
    return size && { type: { kind: builtin, count: Number(size.value) }, node, depth: 1, size };
  }

  if (first.kind !== "type") return scope.library.run.reporter.report("expectedType", first.span, textOf(first.span));
  const element = evaluateType(first, scope);
  if (!element) return undefined;
  const wrapper = { node, depth: element.depth + 1, parameter: element };
  if (second) {
    const size = arraySize(second, scope);
    return size && { type: { kind: "array", element, count: Number(size.value) }, ...wrapper, size };
  }
  if (builtin === "vector" || builtin === "experimental_pointer")
    return { type: { kind: builtin, element }, ...wrapper };
  const target = boxed(element, scope);
  return target && { type: { kind: "box", target }, ...wrapper };
}

function simpleBuiltin(name: string, node: TypeNode): Type | undefined {
  if (isPrimitiveName(name)) return { kind: "primitive", subtype: name };
  if (name === "string" || name === "framework_error") return { kind: name };
  if (name === "client_end") return { kind: "endpoint", role: "client" };
  if (name === "server_end") return { kind: "endpoint", role: "server" };
  const byte: Type = { kind: "primitive", subtype: "uint8" };
  if (name === "bytes") return { kind: "vector", element: { type: byte, node, depth: 1 } };
  return name === "byte" ? byte : undefined;
}

function arraySize(parameter: Parameter, scope: VersionScope): TypeUse["size"] {
  const { reporter } = scope.library.run;
  const { span } = parameter;
  const node = parameter.kind === "type" ? asConstant(parameter, scope) : parameter;
  if (!node) return reporter.report("expectedValue", span, textOf(span));
  const size = evaluateSize(node, scope);
  if (!size)
    return reporter.report(node.kind === "reference" ? "unresolvedConstant" : "invalidBound", span, textOf(span));
  return size.value === 0n ? reporter.report("zeroSize", span) : size;
}

function asConstant(
  { layout, parameters, constraints, span }: TypeNode,
  scope: VersionScope,
): ConstantNode | undefined {
  const target = parameters.length + constraints.length === 0 ? follow(layout, scope) : undefined;
  const isValue = target?.field !== undefined || target?.revision.declaration.kind === "const";
  return isValue ? { kind: "reference", reference: layout, span } : undefined;
}

function boxed({ type, node }: TypeUse, scope: VersionScope): Revision | undefined {
  const struct = layoutOf(type, "struct");
  if (struct) return struct;
  const takesOptional = ["string", "vector", "handle", "endpoint"].includes(type.kind) || layoutOf(type, "union");
  const kind = takesOptional ? "boxInsteadOfOptional" : "cannotBeBoxed";
  return scope.library.run.reporter.report(kind, node.span, describeType(type));
}
