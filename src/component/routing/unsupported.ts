// Which routes need something that only a real Fuchsia has. Walks and warnings both ask here, so they agree.
import type { CapabilityId, CapabilityKind, Declarations, Link } from "../manifest/index.js";
import { describe } from "./request.js";
import { findAmong } from "./tree.js";
import type { Platform } from "./types.js";

/** The kinds of capability that can be used. The others load, and fail when they are routed. */
export const SIMULATED_KINDS: readonly CapabilityKind[] = [
  "protocol",
  "service",
  "directory",
  "dictionary",
  "storage",
  "config",
];

/** What Fuchsia's framework provides, today or in 2022. Any other name from the framework is a broken route. */
const FUCHSIA_FRAMEWORK =
  /^(hub$|fuchsia\.sys2\.|fuchsia\.component\.(Introspector$|Namespace$|(internal|runtime|sandbox)\.))/;

/** The message for something that is not simulated. */
export function notSimulated(what: string): string {
  return `Zirconia does not simulate ${what}`;
}

/** Names what `link` needs and we do not simulate, or gives undefined if there is nothing. */
export function unsupportedPartOf(link: Link, declarations: Declarations, platform: Platform): string | undefined {
  const id: CapabilityId = { kind: link.kind, name: link.sourceName };
  const { base } = link.source;
  if (!SIMULATED_KINDS.includes(id.kind)) return `${id.kind} capabilities, such as "${id.name}"`;
  if (base === "debug") return `the debug protocols of environments, such as "${id.name}"`;
  if (declarations.isCapabilitySource(base)) {
    return `${describe(id)}, which is derived from the capability "${base.slice(1)}"`;
  }
  const isMissing = base === "framework" && FUCHSIA_FRAMEWORK.test(id.name) && !findAmong(platform.framework, id);
  return isMissing ? `the framework's ${describe(id)}` : undefined;
}
