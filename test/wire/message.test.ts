import { expect, test } from "vitest";
import { Status } from "zirconia";
import { Packet } from "../../src/channel/index.js";
import { decodeBody, encodeMessage } from "../../src/wire/index.js";
import { Blob, Handles, Text } from "./gen/test.wire.js";
import { bytes, events, failure, header, hex, PRESENT, thrown, ZERO } from "./helpers.js";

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
  const error = thrown(() => encodeMessage(0, 1, 0, false, Text, { value: "x".repeat(1 << 28) }));
  expect(error).toMatchObject({ status: Status.OUT_OF_RANGE, path: "value" });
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
