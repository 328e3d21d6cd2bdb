import { limits } from "../common/limits.js";
import { canonical } from "../common/names.js";
import { type Span, textOf } from "../common/source.js";
import { HEAD, isVersion, NAMED_VERSIONS } from "../common/versions.js";
import { hints } from "../diagnostics/catalogue.js";
import type { Argument, Attribute, Constant, Library, VersionScope } from "../model/library.js";
import { BOOL, STRING, UINT32 } from "../model/types.js";
import { type ArgumentNode, type AttributeNode, type Element, findAttribute } from "../syntax/nodes.js";
import { evaluateConstant, referencedConstant } from "./constants.js";
import { type AttributeRule, OFFICIAL_ATTRIBUTES, VERSION_ARGUMENTS } from "./official-attributes.js";

/** Evaluates and checks all attributes of an element. */
export function evaluateAttributes(element: Element, scope: VersionScope): Attribute[] {
  const { reporter } = scope.library.run;
  for (const [node, first] of repeats(element.attributes)) {
    if (node.name === first.name) reporter.report("duplicateAttribute", node.span, node.name, first.span);
    else reporter.report("canonicalAttribute", node.span, node.name, first.name, first.span);
  }
  return element.attributes.map((node) => evaluateAttribute(node, element, scope));
}

/** Evaluates an attribute that takes only literals, which is possible before any name is bound. */
export function earlyAttribute(element: Element, name: string, library: Library): Attribute | undefined {
  const node = findAttribute(element, name);
  return node && evaluateAttribute(node, element, { library, version: HEAD });
}

/** Pairs each item whose name has occurred before, case aside, with the first of that name. */
function repeats<T extends { name: string | undefined; span: Span }>(items: T[]): [T, T][] {
  if (items.length < 2) return [];
  const seen = new Map<string, T>();
  return items.flatMap((item): [T, T][] => {
    const key = canonical(item.name ?? "");
    const first = seen.get(key);
    if (!first) seen.set(key, item);
    return first ? [[item, first]] : [];
  });
}

function evaluateAttribute(node: AttributeNode, element: Element, scope: VersionScope): Attribute {
  const { library } = scope;
  const { reporter, experiments } = library.run;
  const fixed = library.fixedAttributes.get(node);
  if (fixed) return fixed;

  for (const [{ name = "", span }, first] of repeats(node.arguments)) {
    if (name === first.name) reporter.report("duplicateArgument", span, name, first.span);
    else reporter.report("canonicalArgument", span, name, first.name ?? "", first.span);
  }
  const rule = OFFICIAL_ATTRIBUTES[library.dialect].get(node.name);
  if (rule?.retired) {
    reporter.report(
      "retiredAttribute",
      node.span,
      node.name,
      node.name === "transitional" ? hints.dialect2022 : undefined,
    );
  } else if (rule?.placement?.allows(element) === false) {
    reporter.report("misplacedAttribute", node.span, node.name, rule.placement.text);
  } else if (rule && node.name === "no_resource" && !experiments.has("no_resource_attribute")) {
    reporter.report("noResourceDisabled", node.span);
  }

  const attribute = { node, arguments: rule ? officialArguments(node, rule, scope) : customArguments(node, scope) };
  const hasReferences = node.arguments.some(({ value }) => value.kind === "reference" || value.kind === "or");
  if (rule?.literalsOnly || !hasReferences) library.fixedAttributes.set(node, attribute);
  return attribute;
}

function customArguments(attribute: AttributeNode, scope: VersionScope): Argument[] {
  return attribute.arguments.flatMap((node) => {
    const value = customValue(node, attribute.name, scope);
    return value ? [{ node, name: node.name ?? "value", value }] : [];
  });
}

function customValue(
  { value: node, span }: ArgumentNode,
  attribute: string,
  scope: VersionScope,
): Constant | undefined {
  const { reporter } = scope.library.run;
  if (node.kind === "string" || node.kind === "bool") {
    return evaluateConstant(node, node.kind === "bool" ? BOOL : STRING, scope);
  }
  // Only in the 2022 dialect is `@available` a custom attribute.
  const hint = attribute === "available" ? hints.dialectToday : undefined;
  if (node.kind === "reference") {
    const constant = referencedConstant(node, scope);
    if (!constant) return reporter.report("unresolvedArgument", span, attribute, hint);
    if (typeof constant.value === "string" || typeof constant.value === "boolean") return constant;
  }
  return reporter.report("argumentNotStringOrBool", span, attribute, hint);
}

function officialArguments(attribute: AttributeNode, rule: AttributeRule, scope: VersionScope): Argument[] {
  const { reporter } = scope.library.run;
  const { name: title, span } = attribute;
  const names = rule.arguments ?? [];
  const [first] = attribute.arguments;
  const single = names.length === 1;
  if (rule.retired) return [];
  if (!first) {
    if (single && !rule.valueIsOptional) reporter.report("missingArgument", span, title);
  } else if (first.name === undefined && !single) {
    if (names.length === 0) reporter.report("noArgumentsAllowed", span, title);
    else reporter.report("argumentMustBeNamed", span, title, names.join(", "));
    return [];
  } else if (first.name !== undefined && single && attribute.arguments.length === 1) {
    reporter.report("argumentMustBeUnnamed", span, title);
  }

  return attribute.arguments.flatMap((node) => {
    const name = node.name ?? "value";
    if (!names.includes(name)) {
      const knownToday = OFFICIAL_ATTRIBUTES.current.get(title)?.arguments?.includes(name);
      reporter.report("unknownArgument", node.span, title, name, knownToday ? hints.dialectToday : undefined);
      return [];
    }
    const value = VERSION_ARGUMENTS.includes(name)
      ? versionValue(node, title, scope)
      : stringValue(node, title, rule, scope);
    if (!value) return [];
    const argument = { node, name, value };
    rule.check?.(argument, scope.library);
    return [argument];
  });
}

function stringValue(
  argument: ArgumentNode,
  title: string,
  rule: AttributeRule,
  scope: VersionScope,
): Constant | undefined {
  const { reporter } = scope.library.run;
  const { value, span } = argument;
  if (rule.literalsOnly && (value.kind === "reference" || value.kind === "or")) {
    return reporter.report("argumentNotLiteral", value.span, title);
  }
  const constant = evaluateConstant(value, STRING, scope);
  if (!constant) return reporter.report("unresolvedArgument", span, title);
  const isName = rule.names?.includes(argument.name ?? "value");
  const tooLong = isName && String(constant.value).length > limits.nameLength;
  return tooLong ? reporter.report("nameTooLong", span, limits.nameLength) : constant;
}

function versionValue({ value: node, span }: ArgumentNode, title: string, scope: VersionScope): Constant | undefined {
  const { reporter } = scope.library.run;
  const text = textOf(node.span);
  if (node.kind === "or") return reporter.report("argumentNotLiteral", node.span, title);
  if (node.kind === "reference") {
    const version = NAMED_VERSIONS.get(text);
    if (version === undefined) return reporter.report("invalidVersion", node.span, text);
    return { node, type: UINT32, value: BigInt(version), identifier: `fidl/${text}` };
  }
  const constant = evaluateConstant(node, UINT32, scope);
  // In 2022 `@available` had no effect, and its arguments were strings.
  if (!constant) {
    return reporter.report("unresolvedArgument", span, title, node.kind === "string" ? hints.dialect2022 : undefined);
  }
  return isVersion(Number(constant.value)) ? constant : reporter.report("invalidVersion", node.span, text);
}
