// What the threads of the stress script agree on.
import assert from "node:assert/strict";

/** Whatever takes longer than this has hung. */
export const HANG_MS = 60_000;

/** From the main thread to a peer. */
export const Command = { CONNECT: 1, PING: 2, IGNORE: 3, FINISH: 4 } as const;

export interface PeerArgs {
  readonly seed: number;
  readonly facts: SharedArrayBuffer;
}

/** Gives whole numbers below a bound. */
export type Random = (bound: number) => number;

export function seededRandom(seed: number): Random {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

const FIELD_COUNT = 8;
const HEADER_BYTES = 4 * (FIELD_COUNT + 1);

/** A message: numbers, of which the first is the txid, then a filling that depends on them and on its length. */
export function pack(fields: number[], fillBytes = 0): Uint8Array {
  const bytes = new Uint8Array(HEADER_BYTES + fillBytes);
  const header = new Int32Array(bytes.buffer, 0, FIELD_COUNT + 1);
  header.set(fields);
  const sum = checksum(header, bytes.length);
  header[FIELD_COUNT] = sum;
  for (let index = HEADER_BYTES; index < bytes.length; index++) bytes[index] = fillAt(sum, index);
  return bytes;
}

export type Fields = [number, number, number, number, number, number, number, number];

export function unpack(bytes: Uint8Array): Fields {
  const header = new Int32Array(bytes.slice(0, HEADER_BYTES).buffer);
  const sum = checksum(header, bytes.length);
  assert.equal(header[FIELD_COUNT], sum, "a message's header or length is corrupt");
  for (let index = HEADER_BYTES; index < bytes.length; index++) {
    if (bytes[index] !== fillAt(sum, index)) assert.fail(`byte ${index} of a message is corrupt`);
  }
  return [...header.subarray(0, FIELD_COUNT)] as Fields;
}

/** Leaves out the txid, which `call` fills in. */
function checksum(header: Int32Array, length: number): number {
  return header.subarray(1, FIELD_COUNT).reduce((sum, field) => Math.imul(sum ^ field, 0x01000193), length);
}

function fillAt(sum: number, index: number): number {
  return Math.imul(sum + index, 0x9e3779b1) >>> 24;
}

const TALLIES = [
  "messages",
  "handles",
  "blocking calls",
  "whole streams",
  "full queues",
  "timeouts",
  "never-bound ends",
  "large requests",
  "large replies",
  "streams cut by a kill",
] as const;
type Tally = (typeof TALLIES)[number];

/** Counts kills, twice each. It is odd from a kill until the victim has been replaced. */
const EPOCH = TALLIES.length;
const KILLED = EPOCH + 1;

/** Facts that the threads share by other means than those under test. */
export class SharedFacts {
  readonly buffer: SharedArrayBuffer;
  private readonly cells: Uint32Array;

  constructor(buffer: SharedArrayBuffer) {
    this.buffer = buffer;
    this.cells = new Uint32Array(buffer);
  }

  static create(peerCount: number): SharedFacts {
    return new SharedFacts(new SharedArrayBuffer(4 * (KILLED + peerCount)));
  }

  get epoch(): number {
    return Atomics.load(this.cells, EPOCH);
  }

  beginKill(victim: number): void {
    Atomics.store(this.cells, KILLED + victim, 1);
    Atomics.add(this.cells, EPOCH, 1);
  }

  endKill(): void {
    Atomics.add(this.cells, EPOCH, 1);
  }

  wasKilled(peer: number): boolean {
    return Atomics.load(this.cells, KILLED + peer) === 1;
  }

  /** Fails unless a kill can explain the loss of something that was made in `epoch`. */
  checkLossSince(epoch: number): void {
    assert(epoch % 2 === 1 || epoch !== this.epoch, "a handle was lost although no thread died");
  }

  count(tally: Tally, amount = 1): void {
    Atomics.add(this.cells, TALLIES.indexOf(tally), amount);
  }

  summary(): string {
    return TALLIES.map((tally, index) => `${Atomics.load(this.cells, index)} ${tally}`).join(", ");
  }

  checkAllKindsRan(): void {
    for (const [index, tally] of TALLIES.slice(0, -1).entries())
      assert(this.cells[index] !== 0, `no ${tally} were checked`);
  }
}
