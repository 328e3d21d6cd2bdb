import { describe, expect, it, vi } from "vitest";
import { BindingSet, bindSyncClient, createEndpoints, Rights, Status, Vmo, ZxEvent } from "zirconia";
import { own } from "../../channel/support.js";
import { connect, failureOf } from "../connect.js";
import { Open } from "../gen/test.suite.js";
import { byteVector, hex, le, message, readAll, STRICT, settle, write } from "../raw.js";
import { callRaw, echo, isSame, pattern, protocol, serveRaw } from "./support.js";

const LARGE = "02004001";

describe("large messages", () => {
  it.each([false, true])("carries requests and replies on both sides of 64 KiB (blocking: %s)", async (blocking) => {
    using t = connect(echo, { protocol, blocking });
    for (const length of [0, 65_504, 65_505, 65_537, 5_000_001]) {
      const bytes = pattern(length);
      expect(isSame((await t.client.echoBytes({ bytes })).bytes, bytes)).toBe(true);
    }
  });

  it("keeps large and small messages in order, also past the queue's limit", async () => {
    const seen = [];
    const oneWayBytes = async ({ bytes }, { events, ready }) => ready().then(() => events.onBytes({ bytes }));
    using t = connect({ ...echo, oneWayBytes }, { protocol, queueLimit: 200_000 });
    t.client.$.on("onBytes", ({ bytes }) => seen.push(bytes.length));
    const lengths = [1, 300_000, 2, 70_000, 3, 900_000, 4];
    await Promise.all(
      lengths.map((length) => t.client.$.ready().then(() => t.client.oneWayBytes({ bytes: new Uint8Array(length) }))),
    );
    await settle();
    expect(seen).toEqual(lengths);
  });

  it("sends the bytes as they were at the call", async () => {
    using t = connect(echo, { protocol, queueLimit: 1000 });
    const bytes = new Uint8Array(100_000);
    const calls = [1, 2, 3].map((n) => t.client.echoBytes({ bytes: bytes.fill(n) }));
    expect((await Promise.all(calls)).map((reply) => reply.bytes.at(-1))).toEqual([1, 2, 3]);
  });

  it("lays a message out as RFC-0196 does, and a message that fits as Fuchsia does", () => {
    const { client, channel } = callRaw();
    client.oneWayBytes({ bytes: new Uint8Array(65_504).fill(7) });
    expect(readAll(channel)).toEqual([message(0, STRICT, "oneWayBytes", byteVector(65_504))]);
    client.oneWayBytes({ bytes: new Uint8Array(65_505).fill(7) });
    const { bytes, handles } = channel.read();
    own(handles);
    expect(hex(bytes)).toBe(message(0, LARGE, "oneWayBytes", le(0, 8) + le(65_528, 8)));
    expect(handles).toEqual([expect.any(Vmo)]);
    expect(handles[0].rights & (Rights.READ | Rights.WRITE)).toBe(Rights.READ);
    expect(hex(handles[0].read(0, 65_528))).toBe(byteVector(65_505));
  });

  it("carries 63 handles beside a large body, and refuses 64", async () => {
    using t = connect(echo, { protocol });
    const parcel = (count) => ({ bytes: pattern(70_000), handles: Array.from({ length: count }, ZxEvent.create) });
    const sent = parcel(63);
    const koids = sent.handles.map(({ koid }) => koid);
    expect(own((await t.client.echoParcel(sent)).handles).map(({ koid }) => koid)).toEqual(koids);
    await expect(t.client.echoParcel(parcel(64))).rejects.toThrow("at most 63");
  });

  it("refuses a body over 512 MiB, and goes on", async () => {
    using t = connect(echo, { protocol });
    const error = await failureOf(() => t.client.echoBytes({ bytes: new Uint8Array(2 ** 29) }));
    expect(error).toMatchObject({ reason: "ENCODE_FAILURE", status: Status.OUT_OF_RANGE });
    expect(error.message).not.toContain("@extended");
    expect(await t.client.twoWayStruct({ n: 1 })).toEqual({ n: 1 });
  });

  const body = Buffer.from(byteVector(70_000), "hex");
  const limited = (vmo, rights = Rights.READ) => vmo.replace(rights | Rights.TRANSFER);
  const good = () => [limited(Vmo.from(body))];
  const info = (size, start = 0) => le(start, 8) + le(size, 8);
  it.each([
    ["32 bytes", `${info(body.length)}0000000000000000`, good],
    ["32 bytes", le(0, 8), good],
    ["must be zero", info(body.length, 1), good],
    ["must be zero", info(body.length, 2 ** 32), good],
    ["multiple of 8", info(body.length - 4), good],
    ["belongs in the channel", info(65_520), good],
    ["limit is 512 MiB", info(2 ** 32 + body.length), good],
    ["a VMO of only", info(1 << 20), good],
    ["cannot decode", info(body.length + 8), good],
    ["cannot decode", info(body.length), () => [ZxEvent.create(), ...good()]],
    ["must be a VMO", info(body.length), () => []],
    ["must be a VMO", info(body.length), () => [...good(), ZxEvent.create()]],
    ["not WRITE", info(body.length), () => [Vmo.from(body)]],
    ["right READ", info(body.length), () => [limited(Vmo.from(body), 0)]],
  ])("ends the connection for a bad large message: %s", async (text, rest, handles) => {
    const oneWayBytes = vi.fn();
    const { channel, closed } = serveRaw({ oneWayBytes });
    write(channel, message(0, LARGE, "oneWayBytes", info(body.length)), good());
    write(channel, message(0, LARGE, "oneWayBytes", rest), handles());
    expect(await closed).toMatchObject({ reason: "DECODE_FAILURE", message: expect.stringContaining(text) });
    expect(oneWayBytes).toHaveBeenCalledOnce();
  });

  it("broadcasts a large event", async () => {
    using set = new BindingSet(protocol, {});
    const clients = [1, 2].map(() => {
      const { clientEnd, serverEnd } = createEndpoints(protocol);
      set.add(serverEnd);
      return own(bindSyncClient(protocol, clientEnd));
    });
    const bytes = pattern(200_000);
    set.broadcast.onBytes({ bytes });
    const got = [];
    for (const client of clients) client.$.handleOneEvent({ onBytes: (event) => got.push(isSame(event.bytes, bytes)) });
    expect(got).toEqual([true, true]);
  });

  it.each([70_000, 5_000_000])("names the attribute when %i bytes are too many for another protocol", async (size) => {
    const bytes = new Uint8Array(size);
    const cure = "mark the protocol @extended";
    using set = new BindingSet(Open, {});
    expect(() => set.broadcast.onBytes({ bytes })).toThrow(cure);
    for (const blocking of [false, true]) {
      using t = connect({ echoBytes: () => ({ bytes }) }, { blocking });
      t.binding.on("error", () => {});
      expect(() => t.binding.events.onBytes({ bytes })).toThrow(cure);
      expect((await failureOf(() => t.client.echoBytes({ bytes }))).message).toContain(cure);
      const error = await failureOf(() => t.client.echoBytes({ bytes: new Uint8Array() }));
      expect([error.reason, error.message]).toEqual(["PEER_CLOSED", expect.stringContaining(cure)]);
    }
  });
});
