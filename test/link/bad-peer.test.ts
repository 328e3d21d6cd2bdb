// The other side of these links is the test, which writes records by hand.
import { PassThrough } from "node:stream";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Channel, decode, EventPair, encode, Fifo, Signals, Socket, Status, Vmo, ZxEvent } from "zirconia";
import { openLink } from "zirconia/link";
import {
  EntryHeader,
  FRAME_ID,
  Frame,
  Hello,
  MAGIC,
  RecordHeader,
  RecordKind,
} from "../../src/link/gen/zirconia.link.js";
import { bytes } from "../channel/support.js";
import { open } from "./support.js";

const header = (kind: number, size: number) => encode(RecordHeader, { magic: MAGIC, kind, size }).bytes;
const record = (kind: number, body: Uint8Array) => Buffer.concat([header(kind, body.length), body]);
const hello = (oldest = 1, newest = 1) =>
  record(RecordKind.HELLO, encode(Hello, { versions: { oldest, newest }, lock: "" }).bytes);
const batch = (...entries) => record(RecordKind.BATCH, Buffer.concat(entries));
const entry = (id: number, body: Uint8Array) =>
  Buffer.concat([encode(EntryHeader, { id, size: body.length }).bytes, body]);
const frame = (kind: string, value: object) => entry(FRAME_ID, encode(Frame, { kind, value }).bytes);
const message = (id: number, length = 0, ...handles) =>
  Buffer.concat([handles.length > 0 ? frame("handles", handles) : bytes(), entry(id, new Uint8Array(length))]);
const sent = (kind: string, value: object, rights = 0) => ({ rights, object: { kind, value } });
const CHANNEL = sent("channel", { queueLimit: 1 << 26 });
const vmo = (size: number, contentSize = size) => sent("vmo", { size, contentSize, isResizable: false, signals: 0 });
const times = <T>(length: number, make: (index: number) => T) => Array.from({ length }, (_, index) => make(index));

function feed(chunks: Uint8Array[], start = open, options = {}) {
  const [readable, writable] = [new PassThrough(), new PassThrough()];
  const link = start({ readable, writable }, options);
  for (const chunk of chunks) readable.write(chunk);
  readable.end();
  return { link, writable };
}

test.each([
  ["a batch before the hello", [batch()], "neither a hello nor a batch after one"],
  ["a newer version", [hello(2, 3)], "speaks versions 2 to 3 of the link protocol, and this side version 1"],
  ["a hello that is cut short", [record(RecordKind.HELLO, bytes(1))], "malformed record"],
  ["a record that is cut short", [hello(), header(RecordKind.BATCH, 64), bytes(0)], "in the middle of a message"],
  ["a huge record", [hello(), header(RecordKind.BUFFER, 0xffffffff)], "began a record of 4294967295 bytes"],
  ["a malformed batch", [hello(), record(RecordKind.BATCH, new Uint8Array(16).fill(7))], "malformed record"],
  ["half an entry's header", [hello(), batch(bytes(0, 0, 0, 0))], "last entry is cut short"],
  ["a malformed frame", [hello(), batch(entry(FRAME_ID, new Uint8Array(16).fill(7)))], "malformed record"],
  ["handles at the end of a batch", [hello(), batch(frame("handles", [CHANNEL]))], "handles without a message"],
  ["handles before a frame", [hello(), batch(frame("handles", []), frame("handles", []))], "handles without a message"],
  ["an end that was never sent", [hello(), batch(message(1))], "an end that was never sent"],
  ["an end that this side never sent", [hello(), batch(message(-1))], "an end that was never sent"],
  ["an oversized message", [hello(), batch(message(0, 65_537, CHANNEL))], "a message of 65537 bytes"],
  [
    "more than its credit",
    [hello(), batch(...times(18, () => message(0, 65_536)))],
    "more on one channel than it had credit",
  ],
  ["credit for nothing", [hello(), batch(frame("credit", { id: 0, cost: 1 }))], "credit for more than was sent"],
  ["a signal of the kernel's", [hello(), batch(frame("signal", { id: 0, clear: 0, set: 4 }))], "not for users"],
  [
    "a channel's disposition",
    [hello(), batch(frame("disposition", { id: 0, isOutgoing: true, isDisabled: true }))],
    "no socket",
  ],
  ["a VMO without bytes", [hello(), batch(message(0, 0, CHANNEL, vmo(0)))], "a VMO without its bytes"],
  ["bytes without a VMO", [hello(), record(RecordKind.BUFFER, bytes(1)), batch()], "belong to no VMO"],
  [
    "more content than size",
    [hello(), record(RecordKind.BUFFER, bytes()), batch(message(0, 0, vmo(0, 1)))],
    "sizes disagree",
  ],
  [
    "a channel that can be duplicated",
    [hello(), batch(message(0, 0, { ...CHANNEL, rights: 1 }))],
    "rights that its object",
  ],
  [
    "a message to an eventpair",
    [hello(), batch(message(0, 0, sent("eventpair", {})), message(1, 0, CHANNEL))],
    "to an eventpair",
  ],
  [
    "half an element of a FIFO",
    [hello(), batch(message(0, 0, sent("fifo", { elementCount: 2, elementSize: 2 })), message(1, 1))],
    "cannot hold",
  ],
  [
    "a handle to a FIFO",
    [hello(), batch(message(0, 0, sent("fifo", { elementCount: 2, elementSize: 2 })), message(1, 2, CHANNEL))],
    "cannot hold",
  ],
  [
    "too many ends",
    [hello(), batch(...times(258, () => message(0, 0, ...times(64, () => CHANNEL))))],
    "more than 16384 open ends",
  ],
])("%s ends the link, and closes its handles", async (_, chunks, reason) => {
  const { link } = feed(chunks);
  expect((await link.closed)?.message).toContain(reason);
  expect(link.channel.signals & Signals.PEER_CLOSED).not.toBe(0);
});

test("too many unread bytes end the link, over however many channels they come", async () => {
  const flood = times(40, (index) => batch(message(0, 0, CHANNEL), message(index + 1, 60_000)));
  const { link } = feed([hello(), ...flood], open, { maxUnreadBytes: 1 << 20 });
  expect((await link.closed)?.message).toContain("more than maxUnreadBytes, 1048576");
});

test("a later release that also speaks this version is accepted", async () => {
  const { link } = feed([hello(1, 9), batch(message(0, 3), frame("shutdown", { cause: null }))]);
  expect([await link.closed, link.channel.read().bytes]).toEqual([undefined, bytes(0, 0, 0)]);
});

test("a side that is refused is told why", async () => {
  const { link, writable } = feed([hello(), batch(message(5))]);
  await link.closed;
  const output = Buffer.concat(await writable.toArray());
  const body = output.subarray(2 * hello().length + 16);
  expect(decode(EntryHeader, body.subarray(0, 8))).toEqual({ id: FRAME_ID, size: body.length - 8 });
  const shutdown = decode(Frame, body.subarray(8));
  expect(shutdown.value.cause.message).toContain("an end that was never sent");
});

test.each([
  ["text in place of a buffer", ["zirconia.link", RecordKind.HELLO, "text"]],
  ["a character that is no byte", "zirconia.link \u0100"],
  ["too many characters", `zirconia.link ${"\0".repeat(513)}`],
])("a port's record with %s ends the link", async (_, posted) => {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(posted);
  expect((await open(port1).closed)?.message).toContain("something other than bytes");
});

/** What a real side sends for a message with every kind of handle, and some use of each. */
async function realConversation() {
  const [readable, writable] = [new PassThrough(), new PassThrough()];
  const link = openLink({ readable, writable });
  const pairs = [Channel.create(), Socket.create(), Fifo.create(4, 2), EventPair.create()];
  for (const [end] of pairs) end.signalPeer(0, Signals.USER_0);
  for (const [end] of pairs.slice(0, 3)) end.write(bytes(1, 2));
  pairs[1][0].setDisposition({ writeDisabled: true });
  link.channel.write(bytes(1), [...pairs.map(([, end]) => end), Vmo.from(bytes(1, 2, 3)), ZxEvent.create()]);
  for (const end of [...pairs.map(([end]) => end), link.channel]) end.close();
  readable.write(hello());
  return Buffer.concat(await writable.toArray());
}

async function outcomeOf(stream: Uint8Array, cuts: number[]) {
  const places = [0, ...cuts.map((cut) => cut % stream.length).sort((a, b) => a - b), stream.length];
  const { link } = feed(
    places.slice(1).map((end, index) => stream.subarray(places[index], end)),
    openLink,
  );
  const error = await link.closed;
  using channel = link.channel;
  const handles = channel.signals & Signals.READABLE ? channel.read().handles : [];
  for (const handle of handles) handle.close();
  return { error, handles: handles.length };
}

test("a real stream reads the same wherever it is cut", async () => {
  const stream = await realConversation();
  const property = fc.asyncProperty(fc.array(fc.nat(), { maxLength: 300, size: "max" }), async (cuts) => {
    expect(await outcomeOf(stream, cuts)).toEqual({ error: undefined, handles: 6 });
  });
  await fc.assert(property, { seed: 15, numRuns: 30 });
});

test("a damaged stream ends the link cleanly or with a link error, and leaks no handle", async () => {
  const stream = await realConversation();
  const edit = fc.tuple(fc.nat(stream.length - 1), fc.oneof(fc.nat(8), fc.nat(255)));
  const statuses = new Set<number | undefined>();
  const property = fc.asyncProperty(
    fc.array(edit, { minLength: 1, maxLength: 3 }),
    fc.array(fc.nat()),
    async (edits, cuts) => {
      const damaged = Uint8Array.from(stream);
      for (const [index, value] of edits) damaged[index] = value;
      statuses.add((await outcomeOf(damaged, cuts)).error?.status);
    },
  );
  await fc.assert(property, { seed: 15, numRuns: Number(process.env.FUZZ_RUNS ?? 500), unbiased: true });
  statuses.delete(Status.PROTOCOL_NOT_SUPPORTED);
  expect(statuses).toEqual(new Set([undefined, Status.IO_DATA_INTEGRITY, Status.PEER_CLOSED]));
});
