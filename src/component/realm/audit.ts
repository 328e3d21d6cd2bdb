// Checks every route of a realm without running anything.
import { type CapabilityId, declarationsOf } from "../manifest/index.js";
import { type ResolverOptions, resolveProgram } from "../resolve/index.js";
import { exposedBy, type Route, routeExpose, routeUse } from "../routing/index.js";
import { blueprintAt, Instance } from "./instance.js";
import { PLATFORM } from "./platform.js";

/** One capability that a component uses or the root exposes, from one source. */
export interface AuditedRoute extends CapabilityId {
  /** Undefined for what the root exposes to the host. */
  readonly user: Instance | undefined;
  /** "absent": the manifests allow for its lack. "unsupported": it is of a kind that is not simulated. */
  readonly status: "ok" | "absent" | "unsupported" | "broken";
  /** A component, or a word such as "host". Undefined unless the route is ok. */
  readonly source: Instance | string | undefined;
  /** Why it is not ok. */
  readonly message: string;
}

/** One static component. */
export interface AuditedComponent {
  readonly instance: Instance;
  /** Why its manifest cannot be loaded. */
  readonly error: string | undefined;
  /** Why it could not be started, which is no matter of routing. */
  readonly warning: string | undefined;
  readonly routes: readonly AuditedRoute[];
}

/** Gives the components, parents first. Throws if the root cannot be loaded. */
export function auditRealm(url: string, options: ResolverOptions): AuditedComponent[] {
  return Array.from(new Instance(blueprintAt(url, options)).walk(), ([instance, error]) => {
    if (error) return { instance, error: error.message, warning: undefined, routes: [] };
    const manifest = instance.manifest();
    const used = declarationsOf(manifest)
      // A runner is judged with the program, and a numbered handle repeats a use by path.
      .uses.filter(({ kind, entry }) => kind !== "runner" && entry.numbered_handle === undefined)
      .flatMap((use) => judge(instance, use, routeUse(instance, use, PLATFORM)));
    const exposes = instance.parent ? [] : exposedBy(manifest);
    const exposed = exposes.flatMap((id) => judge(undefined, id, routeExpose(instance, id, PLATFORM)));
    return { instance, error: undefined, warning: programFault(instance), routes: [...used, ...exposed] };
  });
}

// Dictionaries can hold each other.
const MAX_DICTIONARY_DEPTH = 3;

function judge(user: Instance | undefined, id: CapabilityId, route: Route<Instance>, depth = 0): AuditedRoute[] {
  const { kind, name } = id;
  const from = (source: Instance | string): AuditedRoute => ({ kind, name, user, status: "ok", source, message: "" });
  switch (route.type) {
    case "failure": {
      const fault = route.reason === "unsupported" ? "unsupported" : "broken";
      return [
        { kind, name, user, status: route.expected ? "absent" : fault, source: undefined, message: route.message },
      ];
    }
    case "aggregate":
      if (route.members.length === 0) return [from("collection")];
      return route.members.flatMap((member) => judge(user, id, member, depth));
    case "dictionary":
      if (route.entries.length === 0 || depth === MAX_DICTIONARY_DEPTH)
        return [from(route.hops.at(-1)?.instance ?? "host")];
      return route.entries.flatMap((entry) =>
        judge(user, { kind: entry.kind, name: `${name}/${entry.name}` }, entry.route(), depth + 1),
      );
    default:
      return [from(route.type === "component" ? route.instance : route.type)];
  }
}

function programFault(instance: Instance): string | undefined {
  try {
    resolveProgram(instance.resolve());
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}
