// Constants of wire format v2.

/** The most bytes that one encoded value may have, which is also the most that a VMO holds. */
export const MAX_BODY_BYTES: number = 2 ** 30;

/** The most bytes in one string. V8 cannot make a string of 512 MiB. */
export const MAX_STRING_BYTES: number = 500 * 2 ** 20;
/**
 * The most elements in all vectors and arrays of one value, bytes aside. V8 makes a longer array a slow dictionary, and
 * several times this many objects would fill its heap, which ends the process.
 */
export const MAX_ELEMENTS: number = 2 ** 25;

/** How many out-of-line objects may lie inside one another. */
export const MAX_DEPTH = 32;
export const TOO_DEEP = `nested deeper than ${MAX_DEPTH} levels of indirection`;

/** The bound of a string or vector that declares none. */
export const MAX_COUNT = 0xffff_ffff;

/** Each 32-bit half of a presence marker, and a whole handle marker, read as an int32. */
export const PRESENT = -1;

export const ENVELOPE_SIZE = 8;
/** A value of up to this size lies in its envelope. */
export const MAX_INLINED = 4;
/** The second word of an envelope that holds its value and no handle. */
export const INLINED = 0x1_0000;

/** The one framework error, ZX_ERR_NOT_SUPPORTED. */
export const UNKNOWN_METHOD = -2;

/** Rounds up to the 8-byte alignment of an object. Sizes stay below 2^31. */
export const align = (size: number): number => (size + 7) & ~7;

export const hex = (value: number | bigint): string => `0x${value.toString(16)}`;

export const plural = (count: number | bigint, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
