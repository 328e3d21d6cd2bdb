// The messages that say which manifest lacks which line.
import {
  type CapabilityId,
  capabilityLine,
  closest,
  type Declarations,
  type Link,
  printable,
} from "../manifest/index.js";
import { describe, type Obstacle } from "./request.js";

function namesOfKind(links: readonly Link[], { kind }: CapabilityId): string[] {
  return links
    .slice(0, 200)
    .filter((link) => link.kind === kind)
    .map(({ name }) => name);
}

/** Points out a declaration that was probably meant to be the missing one. */
function nearMiss(links: readonly Link[], id: CapabilityId): string {
  const names = namesOfKind(links, id);
  const longer = names.find((name) => name.startsWith(`${id.name}.`));
  const similar = longer ?? closest(id.name, names);
  return similar ? ` (it has "${similar}")` : "";
}

// Guessing a source resolves children, so these two messages are only put together when they are read.

/** `declarations` offers no `id` to `target`. `guess` gives the likeliest source. */
export function notOffered(
  declarations: Declarations,
  id: CapabilityId,
  target: string,
  guess: () => string,
): Obstacle {
  return {
    reason: target.startsWith("self/") ? "not-in-dictionary" : "not-offered",
    get message(): string {
      const line = `{ ${id.kind}: "${id.name}", from: "${guess()}", to: "${target}" }`;
      const fact = `does not offer ${describe(id)} to "${target}"${nearMiss(declarations.allTo(target), id)}`;
      return `${printable(declarations.file)} ${fact}; add ${line} to its "offer"`;
    },
  };
}

/** `declarations` exposes no `id` to its parent. `guess` gives the likeliest source. */
export function notExposed(declarations: Declarations, id: CapabilityId, guess: () => string): Obstacle {
  return {
    reason: "not-exposed",
    get message(): string {
      const from = guess();
      const fact = `does not expose ${describe(id)}${nearMiss(declarations.allTo("parent"), id)}`;
      const cures = [`{ ${id.kind}: "${id.name}", from: "${from}" } to its "expose"`];
      if (from === "self" && !declarations.capability(id)) cures.push(`${capabilityLine(id)} to its "capabilities"`);
      return `${printable(declarations.file)} ${fact}; add ${cures.join(" and ")}`;
    },
  };
}

/** `provider`, which is no component, has no `id`. */
export function notProvided(provider: string, id: CapabilityId, available: readonly CapabilityId[]): Obstacle {
  const list = available.map(describe).join(", ") || "nothing";
  return { reason: "not-provided", message: `${provider} has no ${describe(id)}; it has ${list}` };
}

/** What else Fuchsia's framework provides, today or in 2022. */
const FUCHSIA_FRAMEWORK =
  /^(hub$|fuchsia\.sys2\.|fuchsia\.component\.(Introspector$|Namespace$|(internal|runtime|sandbox)\.))/;

/** As `notProvided`, but a manifest that would work on Fuchsia is not blamed. */
export function notInFramework(provider: string, id: CapabilityId, available: readonly CapabilityId[]): Obstacle {
  if (!FUCHSIA_FRAMEWORK.test(id.name)) return notProvided(provider, id, available);
  return unsupported(`the framework's ${describe(id)}`);
}

/** The route needs something that only a real Fuchsia has. */
export function unsupported(what: string): Obstacle {
  return { reason: "unsupported", message: `Zirconia does not simulate ${what}` };
}
