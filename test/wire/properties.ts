// The two properties that every codec must have. Each is seeded, and gives the number of values that it tried.

import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { expect } from "vitest";
import { type Codec, DecodeError, decode, encode, Handle } from "zirconia";
import { closeHandleList, closeHandlesOf } from "../../src/wire/index.js";
import { type layoutsOf, NoValue, ValueMaker } from "./arbitrary.js";
import { hex } from "./helpers.js";

type Layouts = ReturnType<typeof layoutsOf>;

/** Hands a test fast-check's own seeded generator, as values that hold handles cannot be made ahead or shrunk. */
class Randomness extends fc.Arbitrary<fc.Random> {
  generate = (random: fc.Random) => new fc.Value(random.clone(), undefined);
  canShrinkWithoutContext = (_value: unknown): _value is fc.Random => false;
  shrink = () => fc.Stream.nil<fc.Value<fc.Random>>();
}

/** Runs `check` on random values, and gives how many there were. */
function forValues(layouts: Layouts, type: Codec<unknown>, numRuns: number, check) {
  let tried = 0;
  const property = fc.property(new Randomness(), (random) => {
    const maker = new ValueMaker(layouts, random);
    try {
      check(maker.layout(type.name), random);
      tried++;
    } catch (error) {
      if (!(error instanceof NoValue)) throw new Error(`${type.name} fails`, { cause: error });
    } finally {
      closeHandleList(maker.handles);
    }
  });
  fc.assert(property, { seed: 2022, numRuns });
  return tried;
}

/** Any value comes back as it was. */
export function checkRoundTrips(layouts: Layouts, type: Codec<unknown>, runs: number) {
  return forValues(layouts, type, runs, (value) => {
    const { bytes, handles } = encode(type, value);
    const decoded = decode(type, bytes, handles);
    if (!isDeepStrictEqual(decoded, value)) expect(decoded).toStrictEqual(value);
    const again = encode(type, decoded).handles;
    expect(again.every(({ handle }, index) => handle === handles[index].handle)).toBe(true);
  });
}

function mutate(original: Uint8Array, random: fc.Random) {
  const length = Math.max(0, original.length + [0, 0, 0, 0, 0, 0, -8, 8, -3][random.nextInt(0, 8)]);
  const bytes = new Uint8Array(length);
  bytes.set(original.subarray(0, length));
  for (let changes = random.nextInt(1, 2); changes > 0 && length > 0; changes--) {
    const at = random.nextInt(0, length - 1);
    const how = random.nextInt(0, 3);
    if (how === 0) bytes[at] ^= 1 << random.nextInt(0, 7);
    else if (how === 1) bytes[at] = random.nextInt(0, 255);
    else bytes.fill(how === 2 ? 0 : 0xff, at & ~3, (at & ~3) + 4 * random.nextInt(1, 2));
  }
  return bytes;
}

/**
 * Damaged bytes fail with a DecodeError and every handle closed, or else decode. As each value has one encoding, what
 * decodes must then give the same bytes again, unless unknown members or the bits of a NaN were lost.
 */
export function checkMutations(layouts: Layouts, type: Codec<unknown>, runs: number) {
  const lossless = !layouts.get(type.name).type_shape_v2?.has_flexible_envelope;
  return forValues(layouts, type, runs, (value, random) => {
    const { bytes, handles } = encode(type, value);
    const damaged = mutate(bytes, random);
    let decoded: unknown;
    try {
      decoded = decode(type, damaged, handles);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      expect(error.offset).toSatisfy((offset: number) => offset >= 0 && offset <= damaged.length);
      expect(handles.some(({ handle }) => handle.isValid)).toBe(false);
      return;
    }
    if (lossless && !holdsNaN(decoded)) expect(hex(encode(type, decoded).bytes)).toBe(hex(damaged));
    closeHandlesOf(type, decoded);
  });
}

function holdsNaN(value: unknown): boolean {
  if (typeof value !== "object" || value === null || value instanceof Handle) return Number.isNaN(value);
  return Object.values(value).some(holdsNaN);
}
