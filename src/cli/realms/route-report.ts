// Shows the outcome of checking a realm's routes, as text or as a diagram.
import type { AuditedComponent, AuditedRoute } from "../../component/index.js";

type Instance = AuditedComponent["instance"];

const DIAGNOSTICS = ["fuchsia.logger.LogSink", "fuchsia.inspect.InspectSink"];

export function userOf({ user }: AuditedRoute): string {
  return user?.label ?? "the host";
}

/** One line for each route. */
export function routeLines(routes: readonly AuditedRoute[]): string[] {
  return routes.map((route) => {
    const { status, kind, name, source } = route;
    const from = source === undefined ? "" : ` from ${typeof source === "string" ? `the ${source}` : source.label}`;
    return `${status.padEnd(11)} ${userOf(route)} uses ${kind} ${name}${from}`;
  });
}

/** A Mermaid flowchart: a box for each realm, and an arrow from each source to its user. */
export function mermaid(components: readonly AuditedComponent[]): string[] {
  const ids = new Map<Instance | string, string>(components.map(({ instance }, index) => [instance, `c${index}`]));
  const lines = ["flowchart LR"];
  const open: Instance[] = [];
  const indent = (): string => "  ".repeat(Math.min(open.length, 16) + 1);
  const closeUpTo = (parent: Instance | undefined): void => {
    while (open.length > 0 && open.at(-1) !== parent) {
      open.pop();
      lines.push(`${indent()}end`);
    }
  };
  for (const { instance, error } of components) {
    closeUpTo(instance.parent);
    const box = `${ids.get(instance)}[${label((instance.name || instance.label) + (error ? " (unresolved)" : ""))}]`;
    const isRealm = instance.children.length > 0;
    lines.push(indent() + (isRealm ? `subgraph ${box}` : box));
    if (isRealm) open.push(instance);
  }
  closeUpTo(undefined);

  const idOf = (node: Instance | string): string => {
    if (!ids.has(node)) {
      ids.set(node, `x${ids.size}`);
      lines.push(`  ${ids.get(node)}([${label(String(node))}])`);
    }
    return ids.get(node) ?? "";
  };
  for (const { user = "host", source, status, name } of components.flatMap(({ routes }) => routes)) {
    // Every component logs, so those arrows would hide the others.
    if (DIAGNOSTICS.includes(name) && (source === "host" || status === "absent")) continue;
    const [from, to] = [idOf(source ?? status), idOf(user)];
    lines.push(`  ${from} ${status === "ok" ? "-->" : "-.->"}|${label(name)}| ${to}`);
  }
  return lines;
}

function label(text: string): string {
  return `"${text.replace(/[^\w .:/()-]/gu, (character) => `#${character.codePointAt(0)};`)}"`;
}
