// The messages that say which manifest lacks which line.

import { printable } from "../../text/index.js";
import { type CapabilityId, capabilityLine, closest, type Declarations, type Link } from "../manifest/index.js";
import { describe, type StepFailure } from "./request.js";

function namesOfKind(links: readonly Link[], { kind }: CapabilityId): string[] {
  return links
    .slice(0, 200)
    .filter((link) => link.kind === kind)
    .map(({ name }) => name);
}

/** Points out a declaration that was probably meant to be the missing one. */
function similarName(links: readonly Link[], id: CapabilityId): string {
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
): StepFailure {
  return {
    reason: target.startsWith("self/") ? "not-in-dictionary" : "not-offered",
    get message(): string {
      const line = `{ ${id.kind}: "${id.name}", from: "${guess()}", to: "${target}" }`;
      const fact = `does not offer ${describe(id)} to "${target}"${similarName(declarations.allTo(target), id)}`;
      return `${printable(declarations.file)} ${fact}; add ${line} to its "offer"`;
    },
  };
}

/** `declarations` exposes no `id` to its parent. `guess` gives the likeliest source. */
export function notExposed(declarations: Declarations, id: CapabilityId, guess: () => string): StepFailure {
  return {
    reason: "not-exposed",
    get message(): string {
      const from = guess();
      const fact = `does not expose ${describe(id)}${similarName(declarations.allTo("parent"), id)}`;
      const additions = [`{ ${id.kind}: "${id.name}", from: "${from}" } to its "expose"`];
      if (from === "self" && !declarations.capability(id))
        additions.push(`${capabilityLine(id)} to its "capabilities"`);
      return `${printable(declarations.file)} ${fact}; add ${additions.join(" and ")}`;
    },
  };
}

/** `provider`, which is no component, has no `id`. */
export function notProvided(provider: string, id: CapabilityId, available: readonly CapabilityId[]): StepFailure {
  const list = available.map(describe).join(", ") || "nothing";
  return { reason: "not-provided", message: `${provider} has no ${describe(id)}; it has ${list}` };
}
