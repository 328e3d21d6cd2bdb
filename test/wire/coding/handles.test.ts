import { describe, expect, test } from "vitest";
import {
  Channel,
  ClientEnd,
  createEndpoints,
  decode,
  encode,
  ObjectType,
  persist,
  Rights,
  ServerEnd,
  Status,
  Vmo,
} from "zirconia";
import { closeHandleList, closeHandlesOf } from "../../../src/wire/index.js";
import { Mirror_Pass_Result } from "../../compatibility/v1/gen/compat.main.js";
import { Bundle, Ends, Handles, MaybeParcel, Parcel, Reduced, Ring, Sink, Text } from "../gen/test.wire.js";
import { bytes, decodeError, encodeError, events, failure, header, hex, u64, validity, ZERO } from "../helpers.js";

const HANDLE = "ffffffff 0100 0100";

describe("decoding", () => {
  test.each(["01000000", "ffffff7f", "ffff0000"])("%s is no handle marker", (marker) => {
    expect(decodeError(Handles, bytes(marker, "00000000", ZERO), events(1))).toMatchObject(
      failure("before", /marker/, 0),
    );
    const optional = bytes("ffffffff 00000000", marker, "00000000");
    expect(decodeError(Handles, optional, events(2))).toMatchObject(failure("after", /marker/, 8));
  });

  test("takes handles or dispositions", () => {
    const [before, after] = events(2);
    const encoded = encode(Handles, { before, count: 1, after });
    const value = decode(Handles, encoded.bytes, [encoded.handles[0], after]);
    expect(value.before).toBe(before);
    expect(value.after).toBe(after);
    closeHandlesOf(Handles, value);
  });

  test("refuses what is no handle, is closed or is repeated, and closes the rest", () => {
    const data = bytes("ffffffff 00000000 ffffffff 00000000");
    const [a, b, c, closed] = events(4);
    closed.close();
    expect(() => decode(Handles, data, [a, 5])).toThrow(/handles\[1\] is a number/);
    expect(() => decode(Handles, data, [b, b])).toThrow(/handles\[1\] repeats/);
    expect(decodeError(Handles, data, [c, closed])).toMatchObject({ path: "after", status: Status.BAD_HANDLE });
    expect(validity([a, b])).toEqual([false, false]);
  });

  test("a handle whose rights were already reduced is closed by a later failure", () => {
    // The original is invalid either way; it is the leak check that would find the replacement.
    expect(decodeError(Reduced, bytes("ffffffff 02000000"), events(1)).path).toBe("flag");
  });

  test("missing rights are named", () => {
    const weak = events(1).map((event) => event.replace(Rights.TRANSFER));
    expect(decodeError(Reduced, bytes("ffffffff 00000000"), weak)).toMatchObject(failure("event", /WAIT/));
  });

  test("known and unknown envelopes take handles in ordinal order", () => {
    const handles = events(5);
    const envelopes = [HANDLE, HANDLE, "08000000 0200 0000", "18000000 0100 0000"];
    const value = decode(Bundle, bytes(header(4), ...envelopes, ZERO, header(1), "ffffffff00000000"), handles);
    expect(value.one).toBe(handles[1]);
    expect(value.many?.[0]).toBe(handles[4]);
    expect(validity(handles)).toEqual([false, true, false, false, true]);
    closeHandlesOf(Bundle, value);
  });

  test("an unknown envelope cannot claim more handles than remain", () => {
    const data = bytes(header(3), ZERO, HANDLE, "ffffffff 0200 0100");
    expect(decodeError(Bundle, data, events(2))).toMatchObject(failure("", /claims 2 handles, of 1 left/, 36));
  });

  test("an inlined handle must be counted by its envelope", () => {
    const data = bytes(header(2), ZERO, "ffffffff 0000 0100");
    expect(decodeError(Bundle, data, events(1))).toMatchObject(failure("one", /claims 0 handles/));
  });
});

describe("encoding", () => {
  test("a failure closes the handles before and after the bad member", () => {
    const [before, after] = events(2);
    expect(encodeError(Handles, { before, count: -1, after }).path).toBe("count");
    expect(validity([before, after])).toEqual([false, false]);
  });

  test("a required handle cannot be null, closed or used twice", () => {
    const [closed, twice] = events(2);
    closed.close();
    expect(encodeError(Handles, { before: null, count: 0 })).toMatchObject(failure("before", /a handle, got null/));
    expect(encodeError(Handles, { before: closed, count: 0 }).status).toBe(Status.BAD_HANDLE);
    expect(encodeError(Handles, { before: twice, count: 0, after: twice })).toMatchObject(failure("after", /twice/));
    expect(twice.isValid).toBe(false);
  });

  test("a getter that throws is the cause, and what was written before it is closed", () => {
    const [before] = events(1);
    const cause = new Error("no count");
    class Value {
      get before() {
        return before;
      }
      get count() {
        throw cause;
      }
    }
    expect(encodeError(Handles, new Value()).cause).toBe(cause);
    expect(before.isValid).toBe(false);
  });

  test("an optional union carries handles, which nested envelopes count", () => {
    const [one, ...many] = events(3);
    const encoded = encode(MaybeParcel, { parcel: { kind: "bundle", value: { one, many } } });
    const table = [header(4), ZERO, HANDLE, ZERO, "18000000 0200 0000", header(2), "ffffffffffffffff"];
    expect(hex(encoded.bytes)).toBe(hex(bytes(u64(2), "48000000 0300 0000", ...table)));
    const value = decode(MaybeParcel, encoded.bytes, encoded.handles);
    expect(value.parcel.value.many[1]).toBe(many[1]);
    closeHandlesOf(MaybeParcel, value);
    expect(decodeError(MaybeParcel, bytes(ZERO, HANDLE), events(1))).toMatchObject(failure("parcel", /ordinal 0/));
  });
});

describe("endpoints", () => {
  test("are channels with the default rights, and decode to their classes", () => {
    const { clientEnd, serverEnd } = createEndpoints(Sink);
    const encoded = encode(Ends, { client: clientEnd, server: serverEnd });
    const channel = { objectType: ObjectType.CHANNEL, rights: 0xf00e };
    expect(encoded.handles).toMatchObject([channel, channel]);
    const value = decode(Ends, encoded.bytes, encoded.handles);
    expect(value.client).toBeInstanceOf(ClientEnd);
    expect(value.server).toBeInstanceOf(ServerEnd);
    expect(value.client.channel).toBe(clientEnd.channel);
    closeHandlesOf(Ends, value);
  });

  test("the wrong role and a bare channel are refused and closed", () => {
    const { clientEnd, serverEnd } = createEndpoints(Sink);
    expect(encodeError(Ends, { client: serverEnd })).toMatchObject(failure("client", /a ClientEnd, got a ServerEnd/));
    expect(encodeError(Ends, { client: clientEnd.channel }).detail).toContain("new ClientEnd(channel)");
    expect(validity([clientEnd.channel, serverEnd.channel])).toEqual([false, false]);
  });

  test("another object type, or a channel with too few rights, fails to decode", () => {
    const data = bytes("ffffffff 00000000");
    const [a, b] = Channel.create();
    b.close();
    expect(decodeError(Ends, data, events(1)).detail).toMatch(/type channel, got event/i);
    expect(decodeError(Ends, data, [a.replace(Rights.READ)]).detail).toMatch(/lacks the rights/);
  });
});

describe("closing a value", () => {
  test("leaves handles in other properties, and in members that are no handle, open", () => {
    const [before, after, stranger, misplaced, extra, many] = events(6);
    closeHandlesOf(Handles, { before, count: misplaced, after, stranger, nested: { stranger } });
    closeHandlesOf(Bundle, { many: Object.assign([many], { extra }) });
    closeHandlesOf(Text, { value: stranger });
    closeHandlesOf(undefined, { stranger });
    expect(validity([before, after, many, stranger, misplaced, extra])).toEqual([
      false,
      false,
      false,
      true,
      true,
      true,
    ]);
    closeHandleList([stranger, misplaced, extra]);
  });

  test("so does a failure to encode or persist it", () => {
    const [first, second, stranger] = events(3);
    encodeError(Handles, { before: "no handle", count: 0, after: first, stranger });
    encodeError(Text, { value: 1, stranger });
    expect(() => persist(Handles, { before: second, stranger })).toThrow(/not a resource/);
    expect(() => encode(undefined, { stranger })).toThrow(TypeError);
    expect(validity([first, second, stranger])).toEqual([false, false, true]);
    stranger.close();
  });

  test("follows only the variant that a union names", () => {
    const [one, many, other] = events(3);
    closeHandlesOf(MaybeParcel, { parcel: { kind: "bundle", value: { one, many: [null, 5, many] } } });
    for (const kind of ["bundle", "$unknown", undefined]) closeHandlesOf(Parcel, { kind, value: other });
    expect(validity([one, many, other])).toEqual([false, false, true]);
    other.close();
  });

  test("copes with cycles, depth, holes and getters that throw", () => {
    const [deep, beside, last] = events(3);
    const bottom = { pair: [deep], next: {} };
    let ring = bottom;
    for (let level = 0; level < 20_000; level++) ring = { next: ring };
    bottom.next = ring;
    closeHandlesOf(Ring, ring);
    const broken = {
      get before() {
        throw new Error("broken");
      },
      after: beside,
    };
    closeHandlesOf(Handles, broken);
    closeHandlesOf(Bundle, { many: Object.assign([], { 4000000000: last }) });
    expect(validity([deep, beside, last])).toEqual([false, false, false]);
  });

  test("works for a module that the first release generated", () => {
    const [plain, event, stranger] = events(3);
    const vmo = Vmo.create(1);
    const { clientEnd, serverEnd } = createEndpoints(Sink);
    const parcel = { event, content: { kind: "vmo", value: vmo }, stranger };
    closeHandlesOf(Mirror_Pass_Result, {
      kind: "response",
      value: { plain, client: clientEnd, server: serverEnd, parcel },
    });
    expect(validity([plain, event, vmo, clientEnd.channel, serverEnd.channel, stranger])).toEqual([
      ...Array(5).fill(false),
      true,
    ]);
    stranger.close();
  });
});
