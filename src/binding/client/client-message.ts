// The rules that asynchronous and blocking clients share. The functions that decode leave the packet to their caller.
import { describeBadWaitOptions, type Packet, Status, type WaitOptions, ZxError } from "../../channel/index.js";
import { closeHandlesOf, isEpitaph, isFlexible, ordinalHighOf, ordinalLowOf, ordinalOf } from "../../wire/index.js";
import { type Failure, FidlError, isPeerClose, malformed, type ProtocolError, unexpected } from "../common/errors.js";
import { decodeEpitaph, decodeFor, describeOrdinal } from "../common/message.js";
import type { MethodEntry, MethodTable } from "../common/method-table.js";
import { fromResultUnion, type ResultUnion, UNKNOWN_METHOD } from "../common/result-union.js";

/** A decoded event: the method's name in TypeScript, or "$unknown", and its payload. */
export interface ClientEvent {
  readonly kind: string;
  readonly value: unknown;
}

/** A valid reply which says that the call failed. */
export class FailedReply {
  readonly failure: Failure;

  constructor(failure: Failure) {
    this.failure = failure;
  }
}

/** What the caller of `method` gets for this reply, or a FailedReply. */
export function decodeReply(table: MethodTable, method: MethodEntry, packet: Packet): unknown {
  if (ordinalLowOf(packet) !== method.ordinalLow || ordinalHighOf(packet) !== method.ordinalHigh) {
    const failure = table.extension?.decodeFailure(packet);
    if (failure !== undefined) return new FailedReply(failure);
    throw malformed(`the reply to ${method.fullName} has another method's ${describeOrdinal(packet)}`);
  }
  const body = decodeFor(table, packet, method.response);
  if (!method.hasResultUnion) return body;
  const response = fromResultUnion(method, body as ResultUnion);
  return response === UNKNOWN_METHOD ? new FailedReply(UNKNOWN_METHOD) : response;
}

/** Decodes a message whose txid is 0. A number is an epitaph. */
export function decodeEvent(table: MethodTable, packet: Packet): ClientEvent | number {
  const method = table.find(packet);
  if (method?.isEvent) return { kind: method.key, value: decodeFor(table, packet, method.payload) };
  if (isEpitaph(packet)) return decodeEpitaph(packet);
  const { name, openness } = table.protocol;
  const flexible = isFlexible(packet);
  if (flexible && openness !== "closed") return { kind: "$unknown", value: { ordinal: ordinalOf(packet) } };
  const event = `${flexible ? "flexible" : "strict"} event`;
  throw unexpected(`the ${openness} protocol ${name} got a ${event} with the unknown ${describeOrdinal(packet)}`);
}

/** Closes the handles of an event that nobody will take. */
export function dropEvent({ protocol }: MethodTable, { kind, value }: ClientEvent): void {
  const method = protocol.methods[kind];
  if (method?.kind === "event") closeHandlesOf(method.payload, value);
}

export function unexpectedReply(txid: number): ProtocolError {
  return unexpected(`the server sent a reply with txid ${txid >>> 0}, which no call is waiting for`);
}

/** Handles a one-way call that was not sent. If the server has closed, the call still succeeds, as in Fuchsia. */
export function failOneWay(method: MethodEntry, request: unknown, failure: Failure): void {
  closeHandlesOf(method.payload, request);
  if (!isPeerClose(failure)) throw new FidlError(method.fullName, failure);
}

/** Why a call with these options is not sent, if they are malformed. */
export function checkCallOptions(options: WaitOptions): Failure | undefined {
  const message = describeBadWaitOptions(options) ?? describeBadTimeout(options.timeout);
  return message === undefined ? undefined : { reason: "ENCODE_FAILURE", status: Status.INVALID_ARGS, message };
}

function describeBadTimeout(timeout: unknown): string | undefined {
  if (timeout === undefined || (typeof timeout === "number" && timeout >= 0)) return undefined;
  return `timeout must be a number of milliseconds from 0 up, not ${String(timeout)}`;
}

export function repliesOutstanding(count: number): ZxError {
  const message = `cannot unbind: the replies to ${count} call(s) are still to come, and would confuse the next owner`;
  return new ZxError(Status.BAD_STATE, message);
}
