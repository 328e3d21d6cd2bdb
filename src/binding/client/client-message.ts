import { type Packet, Status } from "../../channel/index.js";
import { decodeBody } from "../../wire/index.js";
import { type Teardown, Violation } from "../common/errors.js";
import {
  decodeEpitaph,
  describeOrdinal,
  isEpitaph,
  isFlexible,
  ordinalOf,
  unexpectedMessage,
} from "../common/message.js";
import type { MethodEntry, MethodTable } from "../common/method-table.js";
import { fromResultUnion, type ResultUnion } from "../common/result-union.js";

// What both kinds of client make of the server's messages. These functions leave the packet to their caller.

/** A decoded event: the method's name in TypeScript, or "$unknown", and its payload. */
export interface ClientEvent {
  readonly kind: string;
  readonly value: unknown;
}

/** What the caller of `method` gets for this reply, or UNKNOWN_METHOD. */
export function decodeReply(method: MethodEntry, packet: Packet): unknown {
  const { view } = packet;
  if (view.getInt32(8, true) !== method.ordinalLow || view.getInt32(12, true) !== method.ordinalHigh) {
    const message = `the reply to ${method.fullName} has another method's ${describeOrdinal(packet)}`;
    throw new Violation("DECODE_FAILURE", Status.INVALID_ARGS, message);
  }
  const body = decodeBody(packet, method.response);
  return method.hasResultUnion ? fromResultUnion(method, body as ResultUnion) : body;
}

/** Decodes a message whose txid is 0. A number is an epitaph. */
export function decodeEvent(table: MethodTable, packet: Packet): ClientEvent | number {
  const method = table.find(packet.view);
  if (method?.isEvent) return { kind: method.key, value: decodeBody(packet, method.payload) };
  if (isEpitaph(packet)) return decodeEpitaph(packet);
  const { name, openness } = table.protocol;
  const flexible = isFlexible(packet);
  if (flexible && openness !== "closed") return { kind: "$unknown", value: { ordinal: ordinalOf(packet) } };
  const event = `${flexible ? "flexible" : "strict"} event`;
  throw unexpectedMessage(
    `the ${openness} protocol ${name} got a ${event} with the unknown ${describeOrdinal(packet)}`,
  );
}

export function unexpectedReply(txid: number): Violation {
  return unexpectedMessage(`the server sent a reply with txid ${txid >>> 0}, which no call is waiting for`);
}

/** The server has closed the connection that was made to `path`, with or without an epitaph. */
export function serverClosed(path: string | undefined, epitaph?: number): Teardown {
  const closed = `the server closed the connection${path === undefined ? "" : ` to ${JSON.stringify(path)}`}`;
  if (epitaph === undefined) return { reason: "PEER_CLOSED", status: Status.PEER_CLOSED, message: closed };
  const status = epitaph === Status.OK ? Status.PEER_CLOSED : epitaph;
  const isMissing = epitaph === Status.NOT_FOUND && path !== undefined;
  const message = isMissing ? `nothing is served at ${JSON.stringify(path)}` : `${closed} with an epitaph`;
  return { reason: "EPITAPH", status, epitaph, message };
}

/** Whether the server ended the connection. One-way calls then still report success, as in Fuchsia. */
export function isServerClose({ reason }: Teardown): boolean {
  return reason === "PEER_CLOSED" || reason === "EPITAPH";
}
