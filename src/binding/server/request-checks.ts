// The rules for which requests a server accepts.
import type { Packet } from "../../channel/index.js";
import { isFlexible, ordinalOf } from "../../wire/index.js";
import { type ProtocolError, unexpected } from "../common/errors.js";
import { describeOrdinal } from "../common/message.js";
import type { MethodEntry, MethodTable } from "../common/method-table.js";
import type { UnknownMethod } from "../common/types.js";

/** Describes a call whose ordinal the protocol does not have, or throws if the protocol does not tolerate it. */
export function admitUnknown({ protocol }: MethodTable, packet: Packet, txid: number): UnknownMethod {
  const { name, openness } = protocol;
  const isTwoWay = txid !== 0;
  const flexible = isFlexible(packet);
  if (flexible && (openness === "open" || (openness === "ajar" && !isTwoWay))) {
    return { ordinal: ordinalOf(packet), isTwoWay };
  }
  const call = `${flexible ? "flexible" : "strict"} ${isTwoWay ? "two-way" : "one-way"} call`;
  throw unexpected(`the ${openness} protocol ${name} got a ${call} with the unknown ${describeOrdinal(packet)}`);
}

export function wrongTxid(method: MethodEntry, txid: number): ProtocolError {
  return unexpected(
    `the ${method.isTwoWay ? "two-way" : "one-way"} method ${method.fullName} was called with txid ${txid >>> 0}`,
  );
}
