import { Binding, bindClient, createEndpoints } from "zirconia";
import { own } from "../../channel/support.js";
import { Extended } from "../gen/test.suite.js";

export const protocol = Extended;
const same = (request) => request;
export const echo = { echoBytes: same, twoWayStruct: same, echoParcel: same };
export const CANCELLED = 0xffffffff00000002n;

export function pattern(length) {
  const bytes = new Uint8Array(length);
  for (let index = 0; index < length; index += 251) bytes[index] = (index % 255) + 1;
  return bytes;
}
export const isSame = (actual, expected) => Buffer.compare(actual, expected) === 0;

/** A binding whose client is a raw channel. */
export function serveRaw(server, options = {}, served = protocol) {
  const { clientEnd, serverEnd } = createEndpoints(served, options);
  const binding = own(new Binding(served, server, options).bind(serverEnd));
  const closed = new Promise((resolve) => binding.on("close", resolve));
  return { channel: own(clientEnd.channel), binding, closed };
}

/** A client whose server is a raw channel. */
export function callRaw(options = {}) {
  const { clientEnd, serverEnd } = createEndpoints(protocol, options);
  return { client: own(bindClient(protocol, clientEnd)), channel: own(serverEnd.channel) };
}
