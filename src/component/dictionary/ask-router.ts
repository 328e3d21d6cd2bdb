// Calls DictionaryRouter.Route. A client would answer with a promise, which cannot settle while this thread blocks in a
// call over the very route that is being followed, so the call is made on the bare channel.
import type { Loop } from "../../async-loop/index.js";
import { Channel, type CloseCause, EventPair, Signals, statusName } from "../../channel/index.js";
import type { Folder, OpenRequest } from "../../svc/index.js";
import { checkHeader, DecodeError, decodeBody, encodeMessage, isEpitaph, splitOrdinal } from "../../wire/index.js";
import { DictionaryRouter, DictionaryRouter_Route_Result, RouterResponse } from "./gen/fuchsia.component.runtime.js";
import type { Registry } from "./registry.js";

const TXID = 1;

/**
 * Gives `done` the dictionary of the router that `connect` reaches, or why there is none. The dictionary may be released
 * once `done` has returned.
 */
export function askRouter(
  registry: Registry,
  loop: Loop,
  connect: (request: OpenRequest) => void,
  done: (result: Folder | CloseCause) => void,
): void {
  const [client, channel] = Channel.create();
  const [reference, handle] = EventPair.create();
  const [token, instanceToken] = EventPair.create();
  const { ordinal, flexible, request } = DictionaryRouter.methods.route;
  const [low, high] = splitOrdinal(ordinal);
  const value = { request: { buildTypeName: "dictionary" }, instanceToken, handle };
  client.writePacket(encodeMessage(TXID, low, high, flexible, request, value));
  connect({ path: ".", flags: 0n, channel });
  loop.wait(client, Signals.READABLE | Signals.PEER_CLOSED, (cancelled) => {
    const failure = cancelled ? { message: "the realm has ended" } : readFailure(client);
    const found = registry.take(reference);
    client.close();
    token.close();
    done(failure ?? (found instanceof Map ? found : { message: "its router replied, but gave no dictionary" }));
  });
}

/** Undefined if the router reports success. */
function readFailure(client: Channel): CloseCause | undefined {
  const packet = client.signals & Signals.READABLE ? client.readPacket() : undefined;
  try {
    if (!packet || checkHeader(packet) || isEpitaph(packet)) {
      return client.peerCloseCause ?? { message: "its router closed the connection" };
    }
    const reply = decodeBody(packet, DictionaryRouter_Route_Result);
    if (reply.kind === "err") return { message: `its router failed with ${statusName(reply.value)}` };
    if (reply.kind === "response" && reply.value.response === RouterResponse.SUCCESS) return undefined;
    return { message: "its router says that it is unavailable" };
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    return { message: "its router's reply cannot be decoded", error };
  } finally {
    packet?.discard();
  }
}
