import { known } from "../common/collections.js";
import { forbidsResources } from "../evaluate/protocols.js";
import { contentsOf, groupLayouts } from "../model/groups.js";
import { fullName, type HandleUse, type Library, type Revision, type Type } from "../model/library.js";
import { innermost, isResource, transportOf } from "../model/types.js";

/** Whatever can hold handles must say `resource`, and each handle must suit the transport that carries it. */
export function checkResources(library: Library): void {
  for (const { members } of groupLayouts(library, innermost)) {
    const contents = members.flatMap(contentsOf);
    const handleUses = distinct(contents.flatMap(handleUsesOf));
    const holdsResource = members.some((layout) => layout.resource) || contents.some(isResource);
    for (const layout of members) {
      layout.handleUses = handleUses;
      // A result union or a new type cannot be marked `resource`, so it is one whenever it holds one.
      if (layout.declaration.origin === "result" || layout.declaration.kind === "new_type")
        layout.resource = holdsResource;
    }
  }
  for (const revision of library.order) {
    const { kind } = revision.declaration;
    if (kind === "protocol") checkPayloads(revision);
    else if (kind === "service") checkServiceTransport(revision);
    else if (kind !== "resource" && !revision.resource) checkValueLayout(revision);
  }
}

function checkValueLayout({ declaration: { kind, name, span }, fields, library }: Revision): void {
  for (const { member, type } of fields) {
    if (type && isResource(type.type)) library.run.reporter.report("missingResource", span, member.name, name, kind);
  }
}

function handleUsesOf(outer: Type): readonly HandleUse[] {
  const type = innermost(outer);
  if ("target" in type) return type.target.handleUses ?? [];
  if (type.kind === "endpoint") {
    const name = transportOf(type.protocol);
    return [{ kind: "endpoint", name, needs: name === "Channel" ? "any" : name === "Syscall" ? "none" : name }];
  }
  if (type.kind !== "handle") return [];
  const name = fullName(type.resource);
  const isZircon = name === (type.resource.library.dialect === "2022" ? "zx/handle" : "zx/Handle");
  return [{ kind: "handle", name, needs: isZircon ? "any" : name === "fdf/handle" ? "Driver" : "none" }];
}

/** One example of each thing that some transport refuses, so that the list stays short. */
function distinct(handleUses: HandleUse[]): HandleUse[] {
  const restricted = handleUses.filter(({ needs }) => needs !== "any");
  return [...new Map(restricted.map((item) => [`${item.kind} ${item.needs}`, item])).values()];
}

function checkPayloads(protocol: Revision): void {
  const { run, dialect } = protocol.library;
  if (dialect === "2022") return;
  const transport = transportOf(protocol);
  for (const { method, via } of known(protocol.methods)) {
    const { name, span } = method.field.member;
    for (const payload of via ? [] : [method.request, method.response]) {
      if (!payload) continue;
      if (forbidsResources(protocol) && isResource(payload.type)) {
        run.reporter.report("resourceForbidden", payload.node.span, protocol.declaration.name);
      }
      for (const item of handleUsesOf(payload.type)) {
        const kind = item.kind === "handle" ? "handleOnWrongTransport" : "endpointOnWrongTransport";
        if (item.needs !== transport) run.reporter.report(kind, span, name, item.name, transport);
      }
    }
  }
}

function checkServiceTransport({ fields, library }: Revision): void {
  if (library.dialect === "2022") return;
  const [first, ...rest] = fields.map(({ member, type: use }) => ({
    member,
    transport: transportOf(use?.type.kind === "endpoint" ? use.type.protocol : undefined),
  }));
  for (const { member, transport } of rest) {
    if (!first || transport === first.transport) continue;
    library.run.reporter.report(
      "mixedTransports",
      member.span,
      member.name,
      transport,
      first.member.name,
      first.transport,
    );
  }
}
