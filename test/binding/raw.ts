// Speaks the wire format by hand, so that these tests check the bindings against bytes and not against themselves.
import { Loop, Signals } from "zirconia";
import { Extended } from "./gen/test.suite.js";

export const hex = (bytes) => Buffer.from(bytes).toString("hex");
export const le = (value, size) =>
  hex(
    Buffer.from(
      BigInt.asUintN(size * 8, BigInt(value))
        .toString(16)
        .padStart(size * 2, "0"),
      "hex",
    ).reverse(),
  );

export const UNKNOWN = 0x0123456789abcdefn;
const EPITAPH = 0xffffffffffffffffn;
export const STRICT = "02000001";
export const FLEXIBLE = "02008001";

/** A message in hex. `method` is a key of the suite's protocols, or an ordinal. */
export function message(txid, flags, method, body = "") {
  return le(txid, 4) + flags + le(typeof method === "bigint" ? method : Extended.methods[method].ordinal, 8) + body;
}

const PRESENT = "ffffffffffffffff";
const inline = (n) => `${le(n, 4)}00000100`;
export const struct = (n) => `${le(n, 4)}00000000`;
export const table = (n) => le(1, 8) + PRESENT + inline(n);
export const union = (ordinal, n) => le(ordinal, 8) + inline(n);
export const byteVector = (count) => le(count, 8) + PRESENT + "07".repeat(count) + "00".repeat(-count & 7);
export const handleVector = (count) => le(count, 8) + PRESENT + "ffffffff".repeat(count);
export const HANDLE = "ffffffff00000000";
export const EMPTY_OK = union(1, 0);
export const UNKNOWN_METHOD = union(3, -2);
export const epitaph = (status) => message(0, STRICT, EPITAPH, struct(status));

export function write(channel, text, handles = []) {
  channel.write(Buffer.from(text, "hex"), handles);
}

/** Lets the default loop and every promise chain come to rest. */
export async function settle() {
  do await new Promise(setImmediate);
  while (Loop.default.runUntilIdle());
}

/** Every unread message, in hex. Their handles are closed. */
export function readAll(channel) {
  const messages = [];
  while (channel.signals & Signals.READABLE) {
    const { bytes, handles } = channel.read();
    for (const handle of handles) handle.close();
    messages.push(hex(bytes));
  }
  return messages;
}

export const isPeerClosed = (handle) => (handle.signals & Signals.PEER_CLOSED) !== 0;
