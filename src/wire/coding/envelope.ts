// Decoding the envelope around each member of a table or union: a byte count or a small value, a handle count, flags.

import { FieldError } from "../errors/field-error.js";
import { hex, MAX_INLINED, plural } from "../format/constants.js";
import type { Decoder } from "./decoder.js";

export function isEmptyEnvelope(d: Decoder, at: number): boolean {
  return (d.view.getInt32(at, true) | d.view.getInt32(at + 4, true)) === 0;
}

/** Checks the form of the envelope of a known member of `size` bytes, and gives the offset of its value. */
export function openEnvelope(d: Decoder, at: number, size: number): number {
  const flags = d.view.getUint16(at + 6, true);
  if (flags !== (size > MAX_INLINED ? 0 : 1)) throw badFlags(at, flags, size);
  if (size > MAX_INLINED) return d.descend(at, size);
  if (size < MAX_INLINED) d.padding(at + size, MAX_INLINED - size);
  return at;
}

/** Checks the envelope's counts against what the value at `start` turned out to use. */
export function closeEnvelope(d: Decoder, at: number, start: number, handlesBefore: number): void {
  if (start !== at) {
    if (d.view.getUint32(at, true) !== d.next - start) throw badCount(at, d.uint32(at), d.next - start, "byte");
    d.depth--;
  }
  const handles = d.nextHandle - handlesBefore;
  if (d.view.getUint16(at + 4, true) !== handles) throw badCount(at + 4, d.uint16(at + 4), handles, "handle");
}

/** Passes over the value of an unknown member and closes its handles. */
export function skipEnvelope(d: Decoder, at: number): void {
  const flags = d.uint16(at + 6);
  if (flags > 1) throw badFlags(at, flags, 0);
  if (flags === 0) {
    const size = d.uint32(at);
    if (size === 0 || size % 8 !== 0) {
      throw new FieldError(at, `an envelope's byte count must be a positive multiple of 8, not ${size}`);
    }
    d.leaf(at, size);
  }
  const handles = d.uint16(at + 4);
  const left = d.handles.length - d.nextHandle;
  if (handles > left)
    throw new FieldError(at, `the envelope claims ${plural(handles, "handle")}, of ${left} left`, at + 4);
  for (let index = 0; index < handles; index++) d.handles[d.nextHandle++]?.close();
}

function badFlags(at: number, flags: number, size: number): FieldError {
  if (flags > 1) return new FieldError(at, `${hex(flags)} is not a valid set of envelope flags`, at + 6);
  return new FieldError(
    at,
    `a value of ${plural(size, "byte")} must ${flags ? "not " : ""}be inlined in its envelope`,
    at + 6,
  );
}

function badCount(offset: number, claimed: number, actual: number, unit: string): FieldError {
  return new FieldError(offset, `the envelope claims ${plural(claimed, unit)}, but its value has ${actual}`);
}
