// Manifests stay plain data in CML's shape, so where each part was written is kept in a WeakMap.
import { printable } from "../../../text/index.js";

/** Where something was written. */
export interface Place {
  /** A path, or the name of a manifest that was built in code. */
  readonly file: string;
  /** Counted from 1. A manifest built in code has no lines. */
  readonly line?: number;
  /** Replaces the line in a manifest built in code, as in `offer[2]`. */
  readonly entry?: string;
}

/** The place of an object or array, and the lines of its members. */
export interface Origin {
  readonly place: Place;
  readonly lines?: ReadonlyMap<string | number, number>;
}

const origins = new WeakMap<object, Origin>();

/** Records where an object or array was written. */
export function setOrigin(node: object, origin: Origin): void {
  origins.set(node, origin);
}

/** What `setOrigin` recorded. */
export function originOf(node: object): Origin | undefined {
  return origins.get(node);
}

/** Gives `copy` the origin of `original`, and returns `copy`. */
export function derived<T extends object>(copy: T, original: object): T {
  const origin = origins.get(original);
  if (origin) origins.set(copy, origin);
  return copy;
}

/** Where a part of a manifest, or one of that part's members, was written. */
export function placeOf(node: object, key?: string | number): Place {
  const origin = origins.get(node);
  if (!origin) return { file: "<manifest>" };
  const line = key === undefined ? undefined : origin.lines?.get(key);
  return line === undefined ? origin.place : { file: origin.place.file, line };
}

/** Where `value` was written, as the value of `node[key]` or one of its elements. */
export function placeOfValue(node: object, key: string, value: string): Place {
  const member: unknown = Reflect.get(node, key);
  if (Array.isArray(member) && origins.get(member)?.lines) return placeOf(member, member.indexOf(value));
  return placeOf(node, key);
}

/** A place as `file:line`. */
export function formatPlace({ file, line, entry }: Place): string {
  if (line !== undefined) return `${printable(file)}:${line}`;
  return printable(entry ? `${file} (${entry})` : file);
}

/** What the file name of a built-in shard starts with. */
export const BUILT_IN_PREFIX = "<built-in>/";

/** Whether an entry comes from a built-in shard. A user's own entry for the same capability replaces such an entry. */
export function isBuiltIn(entry: object): boolean {
  return placeOf(entry).file.startsWith(BUILT_IN_PREFIX);
}

/** Whether a file holds a legacy manifest. */
export function isCmx(file: string): boolean {
  return /\.cmx$/i.test(file);
}
