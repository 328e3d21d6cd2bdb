// Protocols and services: plain data, and an interface of the same name that carries the payload types.

import type { Method, Protocol, Service, Type } from "../../ir/index.js";
import { attributeArgument, findAttribute, jsDoc } from "../syntax/comments.js";
import { GenerateError } from "../syntax/generate-error.js";
import { indent, type Lines, list } from "../syntax/lines.js";
import { hexLiteral, oneOf, stringLiteral } from "../syntax/literals.js";
import { type Keyed, withMethodKeys } from "../syntax/names.js";
import type { Printed } from "../syntax/statements.js";
import type { ModuleScope } from "./scope.js";
import { typeOf } from "./types.js";

const KINDS = { oneway: "oneWay", twoway: "twoWay", event: "event" } as const;

export function printProtocol(scope: ModuleScope, protocol: Protocol): Printed {
  const name = scope.declare(protocol.name);
  const methods = withMethodKeys(protocol.methods);
  const openness = oneOf(protocol.openness, ["open", "ajar", "closed"]);
  const discoverable =
    findAttribute(protocol, "discoverable") &&
    stringLiteral(attributeArgument(protocol, "discoverable", "name") ?? dotted(protocol.name));
  const extended = findAttribute(protocol, "extended");
  // IR from fidlc has not been checked, and `@extended(false)` must not come to mean its opposite.
  if (extended?.arguments.length) throw new GenerateError("@extended takes no arguments");
  const type = [
    `export interface ${name} {`,
    `  readonly name: "${protocol.name}";`,
    discoverable && `  readonly discoverableName: ${discoverable};`,
    `  readonly openness: "${openness}";`,
    extended && "  readonly extended: $.Extended;",
    block(
      "readonly methods",
      methods.map((m) => [jsDoc(m), `readonly ${m.key}: ${methodType(scope, m)};`]),
      ";",
    ),
    "}",
  ];
  const initializer = [
    "{",
    `  name: "${protocol.name}",`,
    discoverable && `  discoverableName: ${discoverable},`,
    `  openness: "${openness}",`,
    // A value of the runtime and not `true`, so that a bundle holds that code only where a protocol needs it.
    extended && "  extended: $.extended,",
    block(
      "methods",
      methods.map((method) => printMethod(scope, method)),
      ",",
    ),
    "}",
  ];
  return { doc: jsDoc(protocol), type, values: [{ name, type: name, initializer }] };
}

function printMethod(scope: ModuleScope, method: Keyed<Method>): Lines {
  const { maybe_request_payload: request, maybe_response_payload: response } = method;
  const kind = KINDS[oneOf(method.kind, ["oneway", "twoway", "event"])];
  const success = kind === "twoWay" ? method.maybe_response_success_type : undefined;
  const properties = [
    `kind: "${kind}"`,
    `name: "${method.name}"`,
    `ordinal: ${ordinalLiteral(method)}`,
    `flexible: ${!method.strict}`,
    request && `request: ${payloadCodec(scope, request)}`,
    response && `${kind === "event" ? "payload" : "response"}: ${payloadCodec(scope, response)}`,
    success && method.has_error && "hasError: true",
    success && scope.isEmptySuccess(success) && "emptySuccess: true",
  ];
  return list(
    `${method.key}: {`,
    properties.filter((property) => typeof property === "string"),
    "},",
    4,
  );
}

function ordinalLiteral({ name, ordinal }: Method): string {
  if (typeof ordinal === "number" && !Number.isSafeInteger(ordinal)) {
    throw new GenerateError(
      `the ordinal of ${name} has lost digits: JSON.parse cannot read IR, as it rounds large numbers`,
    );
  }
  return hexLiteral(ordinal, 8);
}

function methodType(scope: ModuleScope, method: Method): string {
  const request = payloadType(scope, method.maybe_request_payload);
  if (method.kind === "oneway") return `$.OneWayMethod<${request}>`;
  if (method.kind === "event") return `$.EventMethod<${payloadType(scope, method.maybe_response_payload)}>`;
  const success = payloadType(scope, method.maybe_response_success_type ?? method.maybe_response_payload);
  const failure = method.has_error && method.maybe_response_err_type;
  return `$.TwoWayMethod<${request}, ${failure ? `$.Result<${success}, ${typeOf(scope, failure)}>` : success}>`;
}

function payloadType(scope: ModuleScope, type: Type | undefined): string {
  if (type === undefined || scope.isEmptySuccess(type)) return "void";
  // A body is never absent, so its codec takes no null even where the union is marked `:optional`.
  return typeOf(scope, type.kind_v2 === "identifier" ? { ...type, nullable: false } : type);
}

function payloadCodec(scope: ModuleScope, declared: Type): string {
  const type = scope.resolve(declared);
  if (type.kind_v2 !== "identifier") throw new GenerateError("a payload must be a struct, table or union");
  return scope.codec(type.identifier);
}

export function printService(scope: ModuleScope, service: Service): Printed {
  const name = scope.declare(service.name);
  const members = withMethodKeys(service.members).map((member) => {
    if (member.type.kind_v2 !== "endpoint") throw new GenerateError(`its member ${member.name} is not a client_end`);
    return { ...member, protocol: scope.refer(member.type.protocol, "value") };
  });
  const type = [
    `export interface ${name} {`,
    `  readonly name: "${service.name}";`,
    `  readonly discoverableName: "${dotted(service.name)}";`,
    block(
      "readonly members",
      members.map((m) => [jsDoc(m), `readonly ${m.key}: $.ServiceMember<${m.protocol}>;`]),
      ";",
    ),
    "}",
  ];
  const initializer = [
    "{",
    `  name: "${service.name}",`,
    `  discoverableName: "${dotted(service.name)}",`,
    block(
      "members",
      members.map((m) => `${m.key}: { name: "${m.name}", protocol: ${m.protocol} },`),
      ",",
    ),
    "}",
  ];
  return { doc: jsDoc(service), type, values: [{ name, type: name, initializer }] };
}

function block(property: string, entries: Lines[], end: string): Lines {
  return indent(entries.length === 0 ? `${property}: {}${end}` : [`${property}: {`, indent(entries), `}${end}`]);
}

function dotted(name: string): string {
  return name.replace("/", ".");
}
