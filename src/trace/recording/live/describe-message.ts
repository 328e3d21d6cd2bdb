import type { MethodTable } from "../../../binding/index.js";
import { decodeError, ObjectType, type Packet, Rights, type Vmo } from "../../../channel/index.js";
import {
  checkHeader,
  checkLargeFrame,
  hasByteOverflow,
  isEpitaph,
  LARGE_FRAME_SIZE,
  largeBodySizeOf,
  MESSAGE_HEADER_SIZE,
  ordinalOf,
  plural,
  shapeOf,
} from "../../../wire/index.js";
import { type ControlKind, type ControlType, controlTypeOf } from "../../reading/inspect/control-messages.js";
import { preview, shorten, toHex } from "../../reading/inspect/field.js";
import {
  describeFailure,
  headerOf,
  type Inspection,
  inspectMessage,
  type MessageType,
} from "../../reading/inspect/inspect.js";
import type { EventKind, TraceEvent } from "../event.js";
import { stackOf } from "./describe-error.js";

/** How a client or server would read a message. */
export interface Interpretation {
  readonly table: MethodTable;
  readonly sender: "client" | "server";
  /** The low half of the ordinal of the pending call with this txid, if that is known. */
  ordinalOfCall(txid: number): number | undefined;
}

export type Description = Pick<
  TraceEvent,
  "kind" | "method" | "text" | "error" | "stack" | "failed" | "txid" | "message"
>;

const MAX_FIELDS = 2000;
const LONGEST_TEXT = 1000;

export function hasEpitaphOrdinal(packet: Packet): boolean {
  return packet.length >= MESSAGE_HEADER_SIZE && isEpitaph(packet);
}

/** Says what a packet holds, and changes neither it nor its handles. */
export function describeMessage(packet: Packet, interpretation: Interpretation | undefined): Description {
  const channelLength = packet.length;
  const frame = packet.bytes.subarray(0, channelLength);
  const handles = (packet.handles ?? []).map(({ objectType, rights, koid }) => ({
    objectType,
    rights,
    koid: Number(koid),
  }));
  const size = plural(channelLength, "byte");
  const control = controlTypeFor(packet, interpretation);
  if (interpretation === undefined && control === undefined) {
    // Only the header is shown, since the rest may turn out to be sensitive.
    const text =
      `${size} ${toHex(frame.subarray(0, MESSAGE_HEADER_SIZE))}${channelLength > MESSAGE_HEADER_SIZE ? "…" : ""}`.trimEnd();
    return {
      kind: "raw",
      text,
      failed: false,
      message: { bytes: frame, channelLength, handles, inspection: undefined },
    };
  }

  const header = headerOf(frame);
  const txid = header?.txid;
  const kind: EventKind = control?.name ?? (interpretation?.sender === "client" ? "request" : txid ? "reply" : "event");
  const type = control ?? (header && interpretation && typeOf(packet, interpretation.table, kind));
  const bytes = (type?.isExtended && withLargeBody(packet)) || frame;
  const inspection = inspectMessage(bytes, type, {
    handles,
    channelLength,
    maxFields: MAX_FIELDS,
    redact: true,
    needsValue: false,
  });
  const common = {
    method: control ? undefined : type?.name,
    txid,
    message: { bytes, channelLength, handles, inspection },
  };
  const error = errorOf(inspection, bytes);
  if (error !== undefined) return { ...common, kind: "malformed", text: size, error, failed: true };
  if (control !== undefined) {
    const described = { ...common, kind, ...describeControl(control.name, inspection) };
    return { ...described, method: described.txid ? methodOfCall(described.txid, interpretation) : undefined };
  }
  if (type === undefined) {
    return {
      ...common,
      kind,
      text: `unknown ordinal 0x${header?.ordinal.toString(16)}, ${size}`,
      failed: !header?.flexible,
    };
  }
  return { ...common, kind, text: inspection.body ? preview(inspection.body, LONGEST_TEXT) : "", failed: false };
}

/** An epitaph is known by its ordinal alone, and the other control messages only on an `@extended` protocol. */
function controlTypeFor(packet: Packet, interpretation: Interpretation | undefined): ControlType | undefined {
  const control = packet.length < MESSAGE_HEADER_SIZE ? undefined : controlTypeOf(ordinalOf(packet));
  if (control === undefined || control.sender !== (interpretation?.sender ?? "server")) return undefined;
  return !control.isExtended || interpretation?.table.extension !== undefined ? control : undefined;
}

function typeOf(packet: Packet, table: MethodTable, kind: EventKind): MessageType | undefined {
  const method = table.find(packet);
  if (method === null || method.isEvent !== (kind === "event") || (kind === "reply" && !method.isTwoWay))
    return undefined;
  const codec = kind === "reply" ? method.response : method.payload;
  return {
    name: shortName(method.fullName),
    payload: codec && shapeOf(codec),
    isExtended: table.extension !== undefined,
  };
}

function methodOfCall(txid: number, interpretation: Interpretation | undefined): string | undefined {
  const ordinal = interpretation?.ordinalOfCall(txid);
  const method = interpretation?.table.methods.find(({ ordinalLow }) => ordinalLow === ordinal);
  return method && shortName(method.fullName);
}

function shortName(fullName: string): string {
  return fullName.slice(fullName.lastIndexOf(".") + 1);
}

/** The frame of a large message and then a copy of its body, if the packet is one and has a VMO that is fit to read. */
function withLargeBody(packet: Packet): Uint8Array | undefined {
  if (checkHeader(packet) || !hasByteOverflow(packet) || checkLargeFrame(packet)) return undefined;
  const size = largeBodySizeOf(packet);
  const vmo = packet.handles?.at(-1) as Vmo | undefined;
  const isReadOnlyVmo =
    vmo?.objectType === ObjectType.VMO && (vmo.rights & (Rights.READ | Rights.WRITE)) === Rights.READ;
  if (!isReadOnlyVmo || vmo.size < size) return undefined;
  const bytes = new Uint8Array(LARGE_FRAME_SIZE + size);
  bytes.set(packet.bytes.subarray(0, LARGE_FRAME_SIZE));
  bytes.set(vmo.borrowBytes(size), LARGE_FRAME_SIZE);
  return bytes;
}

function errorOf({ failure, largeBodySize }: Inspection, bytes: Uint8Array): string | undefined {
  if (failure !== undefined) return describeFailure(failure);
  if (largeBodySize === undefined || bytes.length > LARGE_FRAME_SIZE) return undefined;
  return `the last handle is not a read-only VMO that holds the body of ${largeBodySize} bytes`;
}

function describeControl(
  kind: ControlKind,
  { body, value }: Inspection,
): Pick<Description, "text" | "failed" | "stack" | "txid"> {
  const textOf = (member: string): string => body?.children.find(({ name }) => name === member)?.text ?? "";
  switch (kind) {
    case "epitaph":
      return { text: textOf("status"), failed: textOf("status") !== "OK" };
    case "cancel":
      // The header's txid is 0, and the event takes that of the call.
      return { text: textOf("reason"), failed: false, txid: (value as { txid: number }).txid };
    case "cancelled":
      return { text: "", failed: false };
    case "failed": {
      const { message, error } = value as { message: string; error: string | null };
      const stack = error === null ? undefined : stackOf(decodeError(error));
      return { text: `${textOf("reason")}: ${shorten(message, LONGEST_TEXT)}`, failed: true, stack };
    }
  }
}
