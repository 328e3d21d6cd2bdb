// The data, the same for every contestant. Each case cycles through distinct values, so a cached or stale answer fails.
import type { Blob, Content, Note, Page, Point, Points, Settings } from "../gen/bench.js";
import type { Shape, Text } from "./job.js";

export const POOL_SIZE = 64;

export function pool<T>(make: (id: number) => T): T[] {
  return Array.from({ length: POOL_SIZE }, (_, index) => make(1000 + index));
}

export function nth<T>(values: readonly T[], index: number): T {
  return values[index % values.length] as T;
}

/** Goes through bytes to give a flat string, as real input is, and not a rope. */
const flat = (text: string): string => new TextDecoder().decode(new TextEncoder().encode(text));

/** Ids have four digits. The non-ASCII texts take 24 and 1,024 bytes, in characters of 1 to 4 bytes. */
export const TEXTS: Record<Text, (id: number) => string> = {
  "5b": (id) => flat(`n${id}`),
  "1k": (id) => flat(`${id}`.padEnd(1024, " the quick brown fox")),
  "non-ascii-short": (id) => flat(`${id} Grüße 世界 🙂`),
  "non-ascii-1k": (id) => flat(`${id}${" Grüße 世界 🙂".repeat(51)}`),
};

function point(id: number): Point {
  return { id, count: (id % 97) + 1, x: id + 0.25, y: id / 7 + 0.01, name: flat(`point ${id}`) };
}

function points(id: number): Points {
  return { id, points: Array.from({ length: 100 }, (_, index) => point(id + index)) };
}

function settings(id: number): Settings {
  const [name, owner] = [flat(`view ${id}`), flat(`user ${id}`)];
  return { id, name, enabled: true, scale: id + 0.5, height: id * 3, owner, offset: id % 50, limit: id % 7 };
}

/** Also 8 of 16 fields, but in 16 different selections. */
function variedSettings(id: number): Settings {
  const [text, other] = [flat(`view ${id}`), flat(`user ${id}`)];
  return {
    id,
    ...(id & 1 ? { name: text } : { title: text }),
    ...(id & 2 ? { enabled: true } : { visible: true }),
    ...(id & 4 ? { scale: id + 0.5 } : { ratio: id + 0.5 }),
    ...(id & 8 ? { height: id * 3, owner: other } : { depth: id * 3, group: other }),
    offset: id % 50,
    limit: id % 7,
  };
}

function content(id: number): Content {
  if (id % 3 === 0) return { kind: "text", value: flat(`A line of text, number ${id}`) };
  return id % 3 === 1 ? { kind: "point", value: point(id) } : { kind: "settings", value: settings(id) };
}

export function page(id: number): Page {
  const sections = Array.from({ length: 6 }, (_, i) => ({ title: flat(`part ${i}`), content: content(id + i) }));
  return { id, settings: settings(id), sections };
}

const note =
  (text: Text) =>
  (id: number): Note => ({ id, text: TEXTS[text](id) });

function blob(id: number): Blob {
  return { id, data: new Uint8Array(32 * 1024).map((_, index) => id + index) };
}

export type TypeName = "Point" | "Points" | "Settings" | "Page" | "Note" | "Blob";

export interface Value {
  readonly id?: number;
}

export const SHAPES: Record<Shape, readonly [TypeName, (id: number) => Value]> = {
  struct: ["Point", point],
  vector: ["Points", points],
  table: ["Settings", settings],
  "varied-table": ["Settings", variedSettings],
  nested: ["Page", page],
  "short-text": ["Note", note("non-ascii-short")],
  "long-text": ["Note", note("non-ascii-1k")],
  bytes: ["Blob", blob],
};
