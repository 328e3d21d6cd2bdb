import { describe, expect, test } from "vitest";
import { encode, Status } from "zirconia";
import { Packet } from "../../../src/channel/index.js";
import {
  checkHeader,
  checkLargeFrame,
  decodeBody,
  decodeLargeBody,
  encodeAnySize,
  encodeMessage,
  hasByteOverflow,
  isEpitaph,
  isFlexible,
  isTooLarge,
  LargeMessage,
  largeBodySizeOf,
  ordinalHighOf,
  ordinalLowOf,
  ordinalOf,
  setByteOverflow,
  splitOrdinal,
  txidOf,
  writeLargeFrame,
} from "../../../src/wire/index.js";
import { Archive, Blob, Handles, Text } from "../gen/test.wire.js";
import { bytes, events, failure, header, hex, PRESENT, thrown, u64, ZERO } from "../helpers.js";

const contents = (packet: Packet) => hex(packet.bytes.subarray(0, packet.length));

test("a message is its header and body", () => {
  const packet = encodeMessage(7, 0x52d9a616, 0x75b8274e, false, Text, { value: "hello" });
  expect(contents(packet)).toBe(hex(bytes("07000000 02000001 16a6d9524e27b875", header(5), "68656c6c6f000000")));
  expect(decodeBody(packet, Text)).toEqual({ value: "hello" });
});

test("without a payload it is the header alone", () => {
  const packet = encodeMessage(0x8000_0001, -1, -1, true, undefined, undefined);
  expect(contents(packet)).toBe(hex(bytes("01000080 02008001", PRESENT)));
  expect(decodeBody(packet, undefined)).toBeUndefined();
});

test("bytes or handles where there is no payload fail", () => {
  expect(thrown(() => decodeBody(Packet.from(bytes(ZERO.repeat(3))), undefined))).toMatchObject(
    failure("", /8 bytes/, 16),
  );
  const packet = Packet.from(bytes(ZERO, ZERO));
  const handles = events(1);
  packet.handles = handles;
  expect(thrown(() => decodeBody(packet, undefined))).toMatchObject(failure("", /1 handle left over/));
  expect([packet.handles, handles[0].isValid]).toEqual([null, false]);
});

test("what an earlier message left in the packet is not read", () => {
  const packet = encodeMessage(0, 1, 0, false, Text, { value: "hello" });
  packet.length -= 8;
  expect(thrown(() => decodeBody(packet, Text))).toMatchObject(failure("value", /too short/, 32));
});

test("handles become the packet's dispositions", () => {
  const [before] = events(1);
  const packet = encodeMessage(0, 1, 0, false, Handles, { before, count: 0, after: null });
  expect(packet.dispositions?.map(({ handle }) => handle)).toEqual([before]);
  packet.discard();
});

test("a little too large is left to the channel; absurdly large is refused", () => {
  expect(encodeMessage(0, 1, 0, false, Blob, { data: new Uint8Array(65_505) }).length).toBe(65_544);
  const error = thrown(() => encodeMessage(0, 1, 0, false, Text, { value: "x".repeat(5 << 20) }));
  expect(error).toMatchObject({ status: Status.OUT_OF_RANGE, path: "value" });
  expect([isTooLarge(error), isTooLarge(thrown(() => encode(Text, {})))]).toEqual([true, false]);
});

test("text survives wherever it meets the end of a packet, whatever text came before", () => {
  for (const before of ["x".repeat(50), "é".repeat(50)]) {
    for (const tail of ["", "é", "€", "😀", "😀😀x"]) {
      for (const length of [96, 224, 2016, 65_504].flatMap((end) => [...Array(10).keys()].map((gap) => end - gap))) {
        const value = "x".repeat(length) + tail;
        encodeMessage(0, 1, 1, false, Text, { value: before }).release();
        const packet = encodeMessage(0, 1, 1, false, Text, { value });
        expect(decodeBody(packet, Text).value === value, `${length} + ${tail}`).toBe(true);
        packet.release();
      }
    }
  }
});

describe("the header", () => {
  test("gives back its fields", () => {
    const ordinal = 0x7edc_ba98_f654_3210n;
    const [low, high] = splitOrdinal(ordinal);
    const packet = encodeMessage(-2, low, high, true, undefined, undefined);
    const read = [txidOf, ordinalOf, ordinalLowOf, ordinalHighOf, isFlexible, hasByteOverflow, isEpitaph, checkHeader];
    expect(read.map((field) => field(packet))).toEqual([-2, ordinal, low, 0x7edc_ba98, true, false, false, undefined]);
    setByteOverflow(packet);
    expect([contents(packet).slice(8, 16), hasByteOverflow(packet)]).toEqual(["0200c001", true]);
  });

  test("only an ordinal of all ones is an epitaph's", () => {
    const halves = [
      [-1, -1],
      [1, -1],
      [-1, 1],
    ];
    const packets = halves.map(([low, high]) => encodeMessage(0, low, high, false, undefined, undefined));
    expect(packets.map(isEpitaph)).toEqual([true, false, false]);
  });

  test.each([
    ["00000000 02000001 00000000000000", Status.INVALID_ARGS, 15],
    [`00000000 02000002 ${ZERO}`, Status.PROTOCOL_NOT_SUPPORTED, 7],
    [`00000000 fdff0001 ${ZERO}`, Status.PROTOCOL_NOT_SUPPORTED, 4],
  ])("%s is refused", (data, status, offset) => {
    expect(checkHeader(Packet.from(bytes(data)))).toMatchObject({ status, offset });
  });
});

describe("a message of any size", () => {
  const filled = (length: number) => new Uint8Array(length).fill(length % 251).fill(1, -3);
  const same = (a: Uint8Array, b: Uint8Array) => Buffer.compare(a, b) === 0;

  test("is a packet up to the size of a channel's message", () => {
    const sized = (length: number) => encodeAnySize(1, 2, 3, false, Blob, { data: filled(length) });
    expect(sized(65_504)).toMatchObject({ length: 65_536 });
    expect(sized(65_505)).toMatchObject({ size: 65_528 });
    expect(contents(sized(65_505).packet).slice(0, 32)).toBe(hex(bytes("01000000 02000001 02000000 03000000")));
  });

  test.each([65_536, 65_537, 70_000, 70_007])("has the usual bytes when its vectors have %i", (length) => {
    const attachments = [length, 3, length + 1].map((size) => ({ kind: "data", value: filled(size) }));
    const value = { first: filled(length), attachments, name: "after" };
    const message = encodeAnySize(0, 1, 0, false, Archive, value);
    expect(message).toBeInstanceOf(LargeMessage);
    const body = new Uint8Array(new SharedArrayBuffer(message.size));
    message.copyTo(body);
    expect(same(body, encode(Archive, value).bytes)).toBe(true);
    const decoded = decodeLargeBody(body, [], Archive);
    body.fill(0);
    expect([same(decoded.first, value.first), decoded.first.buffer.constructor, decoded.name]).toEqual([
      true,
      ArrayBuffer,
      "after",
    ]);
  });

  test("leaves a long vector where it is", () => {
    const data = filled(1 << 20);
    const { parts, packet } = encodeAnySize(0, 1, 0, false, Blob, { data });
    expect([parts[1].buffer === data.buffer, packet.bytes.length < 1024]).toEqual([true, true]);
  });

  test("stops exactly at its limit, and then closes its handles", () => {
    const valueWith = (event) => ({ first: filled(100_000), name: "12345678", event });
    const [fits, over] = events(2);
    const size = 16 + 32 + 16 + 100_000 + 16 + 8;
    const message = encodeAnySize(0, 1, 0, false, Archive, valueWith(fits), size);
    expect([message.size, message.packet.dispositions.length]).toEqual([size, 1]);
    message.packet.discard();
    expect(isTooLarge(thrown(() => encodeAnySize(0, 1, 0, false, Archive, valueWith(over), size - 8)))).toBe(true);
    expect(over.isValid).toBe(false);
  });

  test("closes its handles if its body is bad", () => {
    const handles = events(1);
    expect(thrown(() => decodeLargeBody(bytes(header(0)), handles, Archive))).toMatchObject(failure("", /left over/));
    expect(handles[0].isValid).toBe(false);
  });
});

test("short text may end exactly where a packet does", () => {
  for (let length = 0; length < 512; length += 8) {
    const value = { first: new Uint8Array(length), name: "12345678" };
    expect(decodeBody(encodeMessage(0, 1, 1, false, Archive, value), Archive)).toEqual(value);
  }
});

test("a message that is too short says how many bytes it needs, padding included", () => {
  const packet = Packet.from(bytes(ZERO, ZERO, header(20), ZERO));
  expect(thrown(() => decodeBody(packet, Text))).toMatchObject(failure("value", /24 bytes are needed and 8 left/));
});

describe("the frame of a large message", () => {
  const HEADER = `00000000 02004001 ${ZERO}`;

  test.each([65_528, 2 ** 29])("states a body of %i bytes", (size) => {
    const packet = Packet.from(bytes(`00000000 02000001 ${ZERO}`, PRESENT, PRESENT));
    writeLargeFrame(packet, size);
    expect(contents(packet)).toBe(hex(bytes(HEADER, ZERO, u64(size))));
    expect([checkLargeFrame(packet), largeBodySizeOf(packet)]).toEqual([undefined, size]);
  });

  test.each([
    [ZERO, /32 bytes/, 24],
    [ZERO + u64(70_000) + ZERO, /32 bytes/, 32],
    [u64(2 ** 40) + u64(70_000), /must be zero/, 16],
    [ZERO + u64(2 ** 29 + 8), /512 MiB/, 24],
    [ZERO + u64(2 ** 32 + 70_000), /512 MiB/, 24],
    [ZERO + u64(70_004), /multiple of 8/, 24],
    [ZERO + u64(65_520), /belongs in the channel/, 24],
  ])("is not %s", (rest, detail, offset) => {
    expect(checkLargeFrame(Packet.from(bytes(HEADER, rest)))).toMatchObject({
      detail: expect.stringMatching(detail),
      offset,
    });
  });
});
