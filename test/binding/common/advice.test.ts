// The errors for a newcomer's usual mistakes name the cure.
import { expect, it } from "vitest";
import { encode } from "zirconia";
import { connect, failureOf } from "../connect.js";
import { Extended, Open, Parcel } from "../gen/test.suite.js";
import { FLEXIBLE, message, UNKNOWN_METHOD, write } from "../raw.js";

async function messageFrom(flexibleStruct, protocol = Open) {
  using t = connect({ flexibleStruct }, { protocol });
  t.binding.on("error", () => {});
  return (await failureOf(() => t.client.flexibleStruct({ n: 1 }))).message;
}

it.each([
  ["throws", () => JSON.parse("{")],
  ["returns nothing", () => {}],
])("a handler that %s names @extended only if that would have kept the connection", async (_, handler) => {
  expect(await messageFrom(handler)).toContain("mark the protocol @extended to fail only the call");
  expect(await messageFrom(handler, Extended)).not.toContain("@extended");
});

it("a wrong reply is described as the handler returned it", async () => {
  expect(await messageFrom(() => ({ N: 1 }))).toContain("cannot encode the reply: field n: expected");
  expect(await messageFrom(() => 1)).toContain("cannot encode the reply: expected an object");
});

it.each([
  [UNKNOWN_METHOD, "generate the server's code again"],
  ["00".repeat(8), "check that both sides were generated from the same FIDL"],
])("a server with other FIDL is suspected for the reply %s", async (body, advice) => {
  using t = connect({});
  const { channel } = t.binding.unbind();
  const call = t.client.flexibleStruct({ n: 1 });
  const txid = Buffer.from(channel.read().bytes).readUInt32LE(0);
  write(channel, message(txid, FLEXIBLE, "flexibleStruct", body));
  await expect(call).rejects.toThrow(advice);
  channel.close();
});

it.each([
  [new ArrayBuffer(1), "got an ArrayBuffer; pass new Uint8Array(value)"],
  [[1], "got an array; pass new Uint8Array(value)"],
  [new Uint8ClampedArray(1), "pass new Uint8Array(value.buffer, value.byteOffset, value.byteLength)"],
  ["text", "pass new TextEncoder().encode(value)"],
  [new Blob([]), "pass new Uint8Array(await value.arrayBuffer())"],
  [7, "got 7 (INVALID_ARGS)"],
])("%o in place of bytes is refused with its conversion, if it has one", (bytes, advice) => {
  expect(() => encode(Parcel, { bytes, handles: [] })).toThrow(advice);
});
