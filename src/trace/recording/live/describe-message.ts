import type { MethodTable } from "../../../binding/index.js";
import type { Packet } from "../../../channel/index.js";
import { EPITAPH_ORDINAL, MESSAGE_HEADER_SIZE, ordinalOf, plural, shapeOf } from "../../../wire/index.js";
import { preview, toHex } from "../../reading/inspect/field.js";
import { describeFailure, EPITAPH, headerOf, inspectMessage, type MessageType } from "../../reading/inspect/inspect.js";
import type { EventKind, TraceEvent } from "../event.js";

/** How a client or server would read a message. */
export interface Interpretation {
  readonly table: MethodTable;
  readonly sender: "client" | "server";
}

export type Description = Pick<TraceEvent, "kind" | "method" | "text" | "error" | "failed" | "txid" | "message">;

const MAX_FIELDS = 2000;
const LONGEST_TEXT = 1000;

export function hasEpitaphOrdinal(packet: Packet): boolean {
  return packet.length >= MESSAGE_HEADER_SIZE && ordinalOf(packet) === EPITAPH_ORDINAL;
}

/** Says what a packet holds, without touching it or its handles. */
export function describeMessage(packet: Packet, reading: Interpretation | undefined): Description {
  const bytes = packet.bytes.subarray(0, packet.length);
  const handles = (packet.handles ?? []).map(({ objectType, rights, koid }) => ({
    objectType,
    rights,
    koid: Number(koid),
  }));
  const header = headerOf(bytes);
  const size = plural(bytes.length, "byte");
  const isEpitaph = hasEpitaphOrdinal(packet) && reading?.sender !== "client";
  if (reading === undefined && !isEpitaph) {
    // No more than a header: the rest may turn out to be sensitive.
    const start = toHex(bytes.subarray(0, MESSAGE_HEADER_SIZE));
    const text = `${size} ${start}${bytes.length > MESSAGE_HEADER_SIZE ? "…" : ""}`.trimEnd();
    return { kind: "raw", text, failed: false, message: { bytes, handles, inspection: undefined } };
  }

  const txid = header?.txid;
  const kind: EventKind = isEpitaph ? "epitaph" : reading?.sender === "client" ? "request" : txid ? "reply" : "event";
  const type = isEpitaph ? EPITAPH : header && reading && typeOf(packet, reading.table, kind);
  const inspection = inspectMessage(bytes, type, { handles, maxFields: MAX_FIELDS, redact: true, needsValue: false });
  const { body, failure } = inspection;
  const method = isEpitaph ? undefined : type?.name;
  const common = { method, txid, message: { bytes, handles, inspection } };
  if (failure !== undefined)
    return { ...common, kind: "malformed", text: size, error: describeFailure(failure), failed: true };
  if (type === undefined) {
    return {
      ...common,
      kind,
      text: `unknown ordinal 0x${header?.ordinal.toString(16)}, ${size}`,
      failed: !header?.flexible,
    };
  }
  if (!isEpitaph)
    return { ...common, kind, text: body === undefined ? "" : preview(body, LONGEST_TEXT), failed: false };
  const status = body?.children[0]?.text ?? "";
  return { ...common, kind, text: status, failed: status !== "OK" };
}

function typeOf(packet: Packet, table: MethodTable, kind: EventKind): MessageType | undefined {
  const method = table.find(packet);
  if (method === null || method.isEvent !== (kind === "event") || (kind === "reply" && !method.isTwoWay))
    return undefined;
  const codec = kind === "reply" ? method.response : method.payload;
  return { name: method.fullName.slice(table.protocol.name.length + 1), payload: codec && shapeOf(codec) };
}
