// The annotated dump: a row for each field's bytes, in the order of the message.

import { type Field, type Span, shorten } from "../inspect/field.js";
import type { Inspection } from "../inspect/inspect.js";

export interface DumpLine {
  readonly text: string;
  /** Set for the row that holds the first bad byte, and for the marker beneath it. */
  readonly isBad: boolean;
}

interface Run extends Span {
  readonly label: string;
}

const ROW_BYTES = 8;
const LONGEST_VALUE = 100;
/** Of a long run, this many rows are shown at its start and around a failure. */
const MOST_ROWS = 32;

export function dumpLines(bytes: Uint8Array, { header, body, failure }: Inspection): DumpLine[] {
  const runs: Run[] = [];
  if (header !== undefined) collect(header, "header", bytes, runs);
  if (body !== undefined) collect(body, "", bytes, runs);
  const width = Math.max(4, String(bytes.length).length);
  const lines: DumpLine[] = [];
  const row = (start: number, hex: string, label: string, isBad: boolean): void => {
    // Each byte keeps its column within the format's 8-byte alignment.
    const cells = ("   ".repeat(start % ROW_BYTES) + hex).padEnd(ROW_BYTES * 3);
    lines.push({ text: `${String(start).padStart(width)}  ${cells} ${label}`.trimEnd(), isBad });
  };
  const point = (offset: number): void => {
    const margin = " ".repeat(width + 2 + (offset % ROW_BYTES) * 3);
    lines.push({ text: `${margin}^^ ${failure?.path && `${failure.path}: `}${failure?.detail}`, isBad: true });
  };
  const bad = failure?.offset ?? -Infinity;
  for (const run of withGaps(runs, bytes.length, failure === undefined ? "(not annotated)" : "(not read)")) {
    let isSkipping = false;
    for (let start = run.start, end = start; start < run.end; start = end) {
      end = Math.min(run.end, start - (start % ROW_BYTES) + ROW_BYTES);
      const isShown = start - run.start < MOST_ROWS * ROW_BYTES || end === run.end || Math.abs(start - bad) < 24;
      if (!isShown && !isSkipping) lines.push({ text: `${" ".repeat(width)}  …`, isBad: false });
      isSkipping = !isShown;
      if (isSkipping) continue;
      const isBad = start <= bad && bad < end;
      row(start, spacedHex(bytes.subarray(start, end)), start === run.start ? run.label : "", isBad);
      if (isBad) point(bad);
    }
  }
  if (bad >= bytes.length) {
    row(bytes.length, "--", "(end of the input)", true);
    point(bytes.length);
  }
  return lines;
}

function spacedHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ");
}

function collect(field: Field, path: string, bytes: Uint8Array, runs: Run[]): void {
  const name = path || field.type;
  const value = field.text && ` = ${shorten(field.text, LONGEST_VALUE)}`;
  // An empty string has no bytes but its count and presence, so its value goes with the count.
  const hasOwnBytes = field.spans.some(({ role }) => role === "");
  for (const span of field.spans) {
    const showsValue = span.role === "" || (!hasOwnBytes && (span.role === "count" || span.role === "ordinal"));
    const part = span.role && ` (${span.role}${numberIn(span, bytes)})`;
    runs.push({ ...span, label: `${name}${part}${showsValue ? value : ""}` });
  }
  for (const child of field.children) {
    collect(
      child,
      path === "" || child.name.startsWith("[") ? path + child.name : `${path}.${child.name}`,
      bytes,
      runs,
    );
  }
}

function numberIn({ start, end, role }: Span, bytes: Uint8Array): string {
  if (!["count", "ordinal", "envelope size", "envelope handles"].includes(role)) return "";
  return ` ${bytes.subarray(start, end).reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n)}`;
}

function withGaps(runs: Run[], length: number, label: string): Run[] {
  const all: Run[] = [];
  let next = 0;
  for (const run of runs.sort((a, b) => a.start - b.start)) {
    if (run.start > next) all.push({ start: next, end: run.start, role: "", label });
    all.push(run);
    next = run.end;
  }
  return next < length ? [...all, { start: next, end: length, role: "", label }] : all;
}
