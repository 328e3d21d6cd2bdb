// Events wait for the page in a file, a line of JSON each. Every thread appends to it as they happen.

import { readSync, writeSync } from "node:fs";
import { MAX_MESSAGE_BYTES, rightsName } from "../../../channel/index.js";
import { printable, printableLines } from "../../../text/index.js";
import { type Field, shorten } from "../../reading/inspect/field.js";
import { handleLabel } from "../../reading/inspect/placeholder-handle.js";
import type { TracedMessage, TraceEvent } from "../event.js";

export const MAX_EVENTS = 250_000;
export const MAX_SPOOL_BYTES = 256 << 20;

const LONGEST_SUMMARY = 160;
const LONGEST_STACK = 10_000;
const FULL = "full";

/** An event as its row needs it. Its text is safe to show. */
export type Summary = Omit<TraceEvent, "message" | "error" | "stack"> & {
  /** The same for a message when it is queued and when it is read. */
  readonly identity?: string;
};

/** Asks for room that all threads share. */
export type Reserve = (bytes: number, maxEvents: number, maxBytes: number) => "granted" | "last" | "refused";

export function spoolEvent(fd: number, { message, error, stack, ...event }: TraceEvent, reserve: Reserve): void {
  const safe = (text: string | undefined): string | undefined => text && printable(text);
  const summary: Summary = {
    ...event,
    from: safe(event.from),
    to: safe(event.to),
    protocol: safe(event.protocol),
    method: safe(event.method),
    text: shorten(printable(error ?? event.text), LONGEST_SUMMARY),
    ...(message &&
      event.stage && {
        identity: `${event.channel} ${message.channelLength} ${base64(message.bytes.subarray(0, 16))}`,
      }),
  };
  const detail = {
    text: safe(message ? error : (error ?? event.text)),
    stack: stack && printableLines(shorten(stack, LONGEST_STACK)),
    ...(message && messageDetail(message)),
  };
  // JSON has no bare tab or newline in it. One write, so that the lines of two threads cannot mix.
  const line = Buffer.from(`${JSON.stringify(summary)}\t${JSON.stringify(detail)}\n`);
  const answer = reserve(line.length, MAX_EVENTS, MAX_SPOOL_BYTES);
  if (answer !== "refused") writeSync(fd, answer === "last" ? Buffer.from(`${FULL}\n`) : line);
}

function messageDetail({ bytes, handles, inspection }: TracedMessage): object {
  const { header, body, failure, largeBodySize } = inspection ?? {};
  // Of a large message, the page keeps as many bytes as a small one can have.
  const shown = bytes.slice(0, MAX_MESSAGE_BYTES);
  const hidden = (inspection?.hidden ?? []).filter(({ start }) => start < shown.length);
  for (const { start, end } of hidden) shown.fill(0, start, end);
  const fields: unknown[] = [];
  for (const field of [body, header]) if (field !== undefined) flatten(field, 0, fields);
  return {
    bytes: base64(shown),
    bodySize: largeBodySize,
    hidden: hidden.flatMap(({ start, end }) => [start, end]),
    // Pages of version 1 have the first bad byte under this key.
    flaw: failure?.offset,
    handles: handles.map((handle, index) => [handleLabel(handle, index), rightsName(handle.rights ?? 0)]),
    fields,
  };
}

/** In the form of `FieldData` in viewer/data.js. */
function flatten({ name, type, text, spans, children, omitted }: Field, depth: number, into: unknown[]): void {
  into.push([depth, name, type, printable(text), spans.map(({ start, end, role }) => [start, end, role])]);
  for (const child of children) flatten(child, depth + 1, into);
  if (omitted > 0) into.push([depth + 1, "…", "", `${omitted} more`, []]);
}

function base64(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64");
}

/** Gives the JSON of each event's summary and detail, and says whether the spool ran out of room. */
export function readSpool(fd: number, each: (summary: string, detail: string) => void): { isFull: boolean } {
  const block = Buffer.allocUnsafe(1 << 20);
  let isFull = false;
  // What is left at the end is a line that was still being written.
  let rest = Buffer.alloc(0);
  for (let position = 0, size = 1; size > 0; position += size) {
    size = readSync(fd, block, 0, block.length, position);
    const data = Buffer.concat([rest, block.subarray(0, size)]);
    const end = data.lastIndexOf("\n") + 1;
    rest = data.subarray(end);
    for (const line of data.toString("utf8", 0, end).split("\n")) {
      const [summary = "", detail] = line.split("\t");
      isFull ||= line === FULL;
      if (detail !== undefined) each(summary, detail);
    }
  }
  return { isFull };
}
