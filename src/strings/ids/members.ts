import { FileError } from "../../files/index.js";
import type { Resource, Warn } from "../resources/resource.js";

const KIND_SUFFIX = { string: "", plurals: "_PLURALS", "string-array": "_ARRAY" } as const;

/** Names the member of `MessageIds` for each resource: its name in upper case, changed only as far as FIDL demands. */
export function nameMembers(resources: readonly Resource[], mainFile: string, warn: Warn): Map<Resource, string> {
  refuseClashes(resources);
  const members = new Map<Resource, string>();
  const taken = new Set<string>();
  const claim = (resource: Resource, member: string): boolean => {
    const form = canonicalForm(member);
    if (taken.has(form)) return false;
    taken.add(form);
    members.set(resource, member);
    return true;
  };

  // Strings whose names need no change choose first, so that they keep the names that Fuchsia gives them.
  const rank = (resource: Resource): number =>
    Object.keys(KIND_SUFFIX).indexOf(resource.kind) + (identifier(resource) === upperCase(resource) ? 0 : 3);
  const counters = new Map<string, number>();
  const claimWithSuffix = (resource: Resource): void => {
    const stem = identifier(resource) + KIND_SUFFIX[resource.kind];
    if (claim(resource, stem)) return;
    let counter = counters.get(canonicalForm(stem)) ?? 2;
    while (!claim(resource, `${stem}_${counter}`)) counter++;
    counters.set(canonicalForm(stem), counter);
    warn(resource, `"${resource.name}" became ${stem}_${counter}, because FIDL takes ${stem} for another name here`);
  };
  // The main file is named first, so that a file added beside it renames none of its members.
  const ranked = resources.toSorted((a, b) => rank(a) - rank(b));
  for (const isMain of [true, false]) {
    const group = ranked.filter(({ file }) => (file === mainFile) === isMain);
    for (const resource of group.filter((each) => !claim(each, identifier(each)))) claimWithSuffix(resource);
  }
  return members;
}

function refuseClashes(resources: readonly Resource[]): void {
  const seen = new Map<string, Resource>();
  for (const resource of resources.toSorted((a, b) => a.line - b.line)) {
    const { kind, name, file, line } = resource;
    const member = upperCase(resource);
    const first = seen.get(`${kind} ${member} ${file}`);
    if (first) {
      throw new FileError(file, `"${name}" and "${first.name}" on line ${first.line} both become ${member}`, { line });
    }
    seen.set(`${kind} ${member} ${file}`, resource);
  }
}

function upperCase({ name }: Resource): string {
  return name.toUpperCase().replace(/[.-]/g, "_");
}

/** A FIDL identifier starts with a letter and does not end in "_". */
function identifier(resource: Resource): string {
  const trimmed = upperCase(resource).replace(/^_+|_+$/g, "");
  return /^[A-Z]/.test(trimmed) ? trimmed : `ID${trimmed}`;
}

/** FIDL takes two names for the same if they differ only in how their words are joined. */
function canonicalForm(member: string): string {
  return member.replace(/(?<=\d)(?=[A-Z])|_+/g, "_");
}
