import assert from "node:assert/strict";
import type { Codec, CodecFor } from "../codecs/codec.js";
import type { Blob } from "../gen/bench.js";
import type { Figures, Shape } from "./job.js";
import { meanTime } from "./timing.js";
import { nth, POOL_SIZE, pool, SHAPES, type Value } from "./values.js";

interface Subject {
  readonly codec: Codec;
  readonly values: readonly Value[];
  /** Compares a decoding of each value in full. While the clock runs, only lengths and ids are compared. */
  check(decoded: readonly Value[]): void;
}

async function load(name: string, shape: Shape): Promise<Subject> {
  const [type, make] = SHAPES[shape];
  const { codecFor }: { codecFor: CodecFor } = await import(`../codecs/${name}.js`);
  const codec = codecFor(type);
  const values = pool(make).map((value) => codec.adopt?.(value) ?? value);
  const plain = (value: Value): unknown => structuredClone(codec.plain?.(value) ?? value);
  const check = (decoded: readonly Value[]): void => {
    for (const [index, value] of decoded.entries()) assert.deepEqual(plain(value), structuredClone(values[index]));
  };
  return { codec, values, check };
}

export async function timeCodec(name: string, shape: Shape, ms: number): Promise<Figures> {
  const { codec, values, check } = await load(name, shape);
  const { encode, decode } = codec;
  // The first pass lets msgpackr learn its structures. Buffers are the input that the peers read fastest.
  for (const value of values) encode(value);
  const inputs = values.map((value) => Buffer.from(encode(value)));
  const lengths = inputs.map((bytes) => bytes.length);
  const ids = values.map((value) => value.id);

  // Results are stored, so that the compiler cannot leave out making them.
  const encoded: Uint8Array[] = [];
  const encodeTime = await meanTime((count) => {
    for (let i = 0; i < count; i++) {
      const bytes = encode(nth(values, i));
      if (bytes.length !== nth(lengths, i)) throw new Error("Wrong length");
      encoded[i % POOL_SIZE] = bytes;
    }
  }, ms);

  const decoded: Value[] = [];
  const decodeTime = await meanTime((count) => {
    for (let i = 0; i < count; i++) {
      const value = decode(nth(inputs, i));
      if (value.id !== nth(ids, i)) throw new Error("Wrong value");
      decoded[i % POOL_SIZE] = value;
    }
  }, ms);

  check(decoded);
  check(encoded.map((bytes) => decode(bytes)));
  return { encode: encodeTime * 1e6, decode: decodeTime * 1e6 };
}

/** With `copy`, a decoder that gives a view of its input has to copy it, so that every result owns its memory. */
export async function timeRoundTrip(name: string, copy: boolean, ms: number): Promise<Figures> {
  const { codec, values, check } = await load(name, "bytes");
  const roundTrip = (value: Value): Blob => {
    const bytes = codec.encode(value);
    const blob = codec.decode(bytes) as Blob;
    if (copy && blob.data.buffer === bytes.buffer) blob.data = Buffer.from(blob.data);
    return blob;
  };
  const time = await meanTime((count) => {
    for (let i = 0; i < count; i++) {
      const value = nth(values, i) as Blob;
      const { id, data } = roundTrip(value);
      if (id !== value.id || data.at(-1) !== value.data.at(-1)) throw new Error("Wrong value");
    }
  }, ms);
  check(values.map(roundTrip));
  return { time: time * 1e6 };
}
