// API levels are numbers on one time line: 1 to 2^31-1, then NEXT, then HEAD.

export type Version = number;

const LAST_NUMBERED = 0x7fffffff;
const NEXT: Version = 0xffd00000;
export const HEAD: Version = 0xffe00000;
/** Stands for a selection of several levels: HEAD, plus the removed elements that one of those levels has. */
export const MERGED: Version = 0xfff00000;
export const NEVER: Version = Number.POSITIVE_INFINITY;

/** The platform of libraries without `@available`. */
export const UNVERSIONED = "unversioned";

export const NAMED_VERSIONS: ReadonlyMap<string, Version> = new Map([
  ["NEXT", NEXT],
  ["HEAD", HEAD],
]);

export function isVersion(value: number): boolean {
  return (Number.isInteger(value) && value >= 1 && value <= LAST_NUMBERED) || value === NEXT || value === HEAD;
}

export function parseVersion(text: string): Version | undefined {
  if (/^[1-9]\d*$/.test(text)) return isVersion(Number(text)) ? Number(text) : undefined;
  return NAMED_VERSIONS.get(text);
}

export function versionName(version: Version): string {
  if (version === MERGED) return "the selected versions together";
  if (version === HEAD) return "HEAD";
  return version === NEXT ? "NEXT" : String(version);
}

/** When an element exists, with what it inherits filled in. */
export interface Availability {
  readonly added: Version;
  readonly deprecated: Version;
  readonly removed: Version;
  /** Whether it comes back at {@link MERGED} although it was removed. */
  readonly merged: boolean;
  /** How the element's own attribute ends it. Absent where it ends with its parent. */
  readonly ending?: "removed" | "replaced";
  readonly renamed?: string;
}

export const ONLY_HEAD: Availability = { added: HEAD, deprecated: NEVER, removed: NEVER, merged: false };

export function existsAt(availability: Availability, version: Version): boolean {
  if (version === MERGED && availability.merged) return true;
  return availability.added <= version && version < availability.removed;
}

export function isDeprecatedAt(availability: Availability, version: Version): boolean {
  return availability.deprecated <= version;
}

/** The versions at which an element appears, is deprecated or disappears. */
export function changesOf({ added, deprecated, removed, merged }: Availability): Version[] {
  return [added, deprecated, removed, merged ? MERGED : NEVER].filter((version) => version !== NEVER);
}
