// The text converters of the host. Each may be missing: browsers have no Buffer, and jsdom has no TextEncoder.

/** Node's own converters. They take offsets, which spares a view, and are faster than the standard ones. */
interface BufferMethods {
  utf8Slice?(this: Uint8Array, start: number, end: number): string;
  utf8Write?(this: Uint8Array, text: string, start: number, room: number): number;
  ucs2Slice?(this: Uint8Array, start: number, end: number): string;
}

interface Host {
  readonly Buffer?: { readonly prototype: BufferMethods; byteLength(text: string): number };
  readonly TextEncoder?: typeof TextEncoder;
  readonly TextDecoder?: typeof TextDecoder;
  readonly process?: { readonly versions?: { readonly v8?: string; readonly bun?: string } };
}

export interface Converters {
  /** Writes the whole characters that fit from `start` on, and gives their size. Lone surrogates become U+FFFD. */
  readonly write: ((text: string, bytes: Uint8Array, start: number) => number) | undefined;
  /** Sequences that are not UTF-8 become U+FFFD. */
  readonly read: ((bytes: Uint8Array, start: number, end: number) => string) | undefined;
  readonly byteLength: ((text: string) => number) | undefined;
  /** Makes a string of the bytes of a Uint16Array. */
  readonly ucs2Slice: BufferMethods["ucs2Slice"];
  /** Before version 13, V8 decodes text that is not ASCII several times slower than a JavaScript loop does. */
  readonly readsNonAsciiSlowly: boolean;
}

function findConverters({ Buffer, TextEncoder, TextDecoder, process }: Host): Converters {
  const { utf8Slice, utf8Write, ucs2Slice } = Buffer?.prototype ?? {};
  const encoder = utf8Write ? undefined : TextEncoder && new TextEncoder();
  const decoder = utf8Slice ? undefined : TextDecoder && new TextDecoder("utf-8", { ignoreBOM: true });
  const isLittleEndian = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
  const { v8 = "", bun } = process?.versions ?? {};
  return {
    write: utf8Write
      ? (text, bytes, start) => utf8Write.call(bytes, text, start, bytes.length - start)
      : encoder && ((text, bytes, start) => encoder.encodeInto(text, bytes.subarray(start)).written),
    read: utf8Slice
      ? (bytes, start, end) => utf8Slice.call(bytes, start, end)
      : decoder && ((bytes, start, end) => decoder.decode(bytes.slice(start, end))),
    byteLength: Buffer?.byteLength,
    ucs2Slice: isLittleEndian ? ucs2Slice : undefined,
    readsNonAsciiSlowly: bun === undefined && Number.parseInt(v8, 10) < 13,
  };
}

export const host: Converters = /* @__PURE__ */ findConverters(globalThis as Host);
