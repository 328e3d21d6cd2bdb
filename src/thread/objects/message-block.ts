// A parcel is a message in a block of its own: one that is large, has handles, or was put back unread.
import { Packet } from "../../channel/index.js";
import { allocate, free } from "../memory/heap.js";
import { bytes, loadWord, sharedWords } from "../memory/memory.js";
import { moveReference } from "./records.js";

/** Links the parcels that were put back. */
export const NEXT_PARCEL = 0;
const LENGTH = 1;
const REFERENCE_COUNT = 2;
/** The references follow the bytes. */
const BODY = 4;

/** Up to this many bytes, a loop is quicker than the view that a bulk copy needs. */
const LOOP_COPY_BYTES = 96;

/** The words that hold `length` bytes. An even count, since bulk copies of shared memory are slow unless aligned. */
export function paddedWords(length: number): number {
  return ((length + 7) >> 3) << 1;
}

export function copyIn(packet: Packet, address: number): void {
  const { length, view } = packet;
  if (length > LOOP_COPY_BYTES) {
    bytes.set(new Uint8Array(view.buffer, view.byteOffset, length), address * 4);
    return;
  }
  for (let offset = 0; offset < length; offset += 4) sharedWords[address + (offset >> 2)] = view.getInt32(offset, true);
}

export function copyOut(address: number, length: number): Packet {
  const packet = Packet.take(length);
  packet.length = length;
  if (length > LOOP_COPY_BYTES) {
    packet.bytes.set(new Uint8Array(bytes.buffer, address * 4, length));
    return packet;
  }
  const { view } = packet;
  for (let offset = 0; offset < length; offset += 4) view.setInt32(offset, loadWord(address + (offset >> 2)), true);
  return packet;
}

/** In a transaction: makes a parcel, which owns the references. */
export function packParcel(packet: Packet, references: readonly number[]): number {
  const bodyWords = paddedWords(packet.length);
  const parcel = allocate(BODY + bodyWords + references.length);
  sharedWords[parcel + LENGTH] = packet.length;
  sharedWords[parcel + REFERENCE_COUNT] = references.length;
  copyIn(packet, parcel + BODY);
  for (const [index, reference] of references.entries()) sharedWords[parcel + BODY + bodyWords + index] = reference;
  return parcel;
}

/** Needs no lock: a parcel never changes, and only its reader frees it. */
export function readParcel(parcel: number): Packet {
  return copyOut(parcel + BODY, loadWord(parcel + LENGTH));
}

/** In a transaction: frees a parcel, and gives its references to `thread`, adding them to `references`. */
export function unpackParcel(parcel: number, thread: number, references: number[]): void {
  const first = parcel + BODY + paddedWords(loadWord(parcel + LENGTH));
  for (let index = 0; index < loadWord(parcel + REFERENCE_COUNT); index++) {
    moveReference(loadWord(first + index), thread);
    references.push(loadWord(first + index));
  }
  free(parcel);
}
