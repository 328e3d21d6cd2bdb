// The three forms that FIDL bytes take: a bare body, a persisted value and a transactional message.

import { Status } from "../../channel/index.js";
import type { LayoutShape, Shape } from "../../wire/index.js";
import {
  AT_REST_V2,
  checkPersistenceHeader,
  DecodeError,
  DYNAMIC_FLEXIBLE,
  FieldError,
  MAGIC,
  MESSAGE_HEADER_SIZE,
  plural,
} from "../../wire/index.js";
import { type Field, leafField, type Span } from "./field.js";
import { type InspectOptions, Inspector } from "./inspector.js";
import { holdsSensitive } from "./shape.js";

export interface Flaw {
  /** The first bad byte. It is the length, if bytes or handles are missing or handles are left over. */
  readonly offset: number;
  /** Such as `items[3].name`; empty if no one field is to blame. */
  readonly path: string;
  readonly detail: string;
}

export interface Inspection {
  readonly header: Field | undefined;
  /** As far as it could be read. */
  readonly body: Field | undefined;
  /** Undefined if there is no body, or a flaw. */
  readonly value: unknown;
  readonly flaw: Flaw | undefined;
  /** Bytes that must not be shown. */
  readonly hidden: readonly Span[];
  readonly skippedUnknown: boolean;
}

/** What an ordinal stands for. */
export interface MessageType {
  readonly name: string;
  readonly payload: Shape | undefined;
}

export const EPITAPH_ORDINAL = 0xffff_ffff_ffff_ffffn;
const PERSISTENCE_HEADER_SIZE = 8;

const STATUS: Shape = {
  kind: "enum",
  name: "zx/Status",
  type: "int32",
  flexible: true,
  names: new Map(Object.entries(Status).map(([name, status]) => [status, name])),
};

const EPITAPH_PAYLOAD: LayoutShape = {
  kind: "struct",
  name: "fidl/Epitaph",
  size: 4,
  resource: false,
  flexible: false,
  sensitive: false,
  members: [{ key: "status", position: 0, shape: STATUS, sensitive: false }],
};

export const EPITAPH: MessageType = { name: "epitaph", payload: EPITAPH_PAYLOAD };

const NOT_READ = { body: undefined, value: undefined, flaw: undefined, hidden: [], skippedUnknown: false };

/** The txid and ordinal of a message that is long enough to have them. */
export function headerOf(bytes: Uint8Array): { txid: number; ordinal: bigint; flexible: boolean } | undefined {
  if (bytes.length < MESSAGE_HEADER_SIZE) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const flexible = (view.getUint8(6) & DYNAMIC_FLEXIBLE) !== 0;
  return { txid: view.getUint32(0, true), ordinal: view.getBigUint64(8, true), flexible };
}

export function describeFlaw({ offset, path, detail }: Flaw): string {
  return `${path && `${path}: `}${detail} (at byte ${offset})`;
}

export function inspectBody(bytes: Uint8Array, shape: Shape, options: InspectOptions): Inspection {
  return inspect(bytes, 0, shape, options);
}

export function inspectPersisted(bytes: Uint8Array, shape: Shape, options: InspectOptions): Inspection {
  const header = headerField(bytes, [
    ["zero", 0, 1, String(bytes[0])],
    ["magic", 1, 2, String(bytes[1])],
    ["atRestFlags", 2, 4, formatName(bytes[2])],
    ["reserved", 4, 8, ""],
  ]);
  try {
    checkPersistenceHeader("", bytes);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    return { ...NOT_READ, header, flaw: { offset: error.offset, path: "", detail: error.detail } };
  }
  return { ...inspect(bytes, PERSISTENCE_HEADER_SIZE, shape, { ...options, handles: options.handles ?? [] }), header };
}

/** Without a type, only the header is looked at. */
export function inspectMessage(bytes: Uint8Array, type: MessageType | undefined, options: InspectOptions): Inspection {
  const parsed = headerOf(bytes);
  if (parsed === undefined) {
    const detail = `a message's header takes 16 bytes, and there ${bytes.length === 1 ? "is" : "are"} ${plural(bytes.length, "byte")}`;
    return { ...NOT_READ, header: undefined, flaw: { offset: bytes.length, path: "", detail } };
  }
  const header = headerField(bytes, [
    ["txid", 0, 4, String(parsed.txid)],
    ["atRestFlags", 4, 6, formatName(bytes[4])],
    ["dynamicFlags", 6, 7, parsed.flexible ? "flexible" : "strict"],
    ["magic", 7, 8, String(bytes[7])],
    ["ordinal", 8, 16, `0x${parsed.ordinal.toString(16)}${type === undefined ? "" : ` (${type.name})`}`],
  ]);
  const flaw = headerFlaw(bytes);
  if (flaw !== undefined) return { ...NOT_READ, header, flaw, hidden: hideAll(bytes, type?.payload, options) };
  if (type === undefined) return { ...NOT_READ, header };
  return { ...inspect(bytes, MESSAGE_HEADER_SIZE, type.payload, options), header };
}

function headerFlaw(bytes: Uint8Array): Flaw | undefined {
  if (bytes[7] !== MAGIC) return { offset: 7, path: "", detail: `the magic number is ${bytes[7]}, not ${MAGIC}` };
  if ((bytes[4] ?? 0) & AT_REST_V2) return undefined;
  return { offset: 4, path: "", detail: "the message is in wire format v1, and only v2 is supported" };
}

function formatName(flags = 0): string {
  return `wire format ${flags & AT_REST_V2 ? "v2" : "v1"}`;
}

function headerField(bytes: Uint8Array, parts: [name: string, start: number, end: number, text: string][]): Field {
  const children = parts
    .filter(([, , end]) => end <= bytes.length)
    .map(([name, start, end, text]) => leafField(name, "", text, [{ start, end, role: "" }]));
  return { ...leafField("header", ""), form: "record", children };
}

function inspect(bytes: Uint8Array, start: number, shape: Shape | undefined, options: InspectOptions): Inspection {
  const top = leafField("", "");
  const inspector = new Inspector(bytes, start, top, options);
  let value: unknown;
  let flaw: Flaw | undefined;
  try {
    value = inspector.whole("body", shape);
  } catch (error) {
    if (!(error instanceof FieldError)) throw error;
    flaw = { offset: error.offset, path: error.path, detail: error.detail };
  }
  const hidden = flaw === undefined ? inspector.hidden : hideAll(bytes, shape, options);
  return { header: undefined, body: top.children[0], value, flaw, hidden, skippedUnknown: inspector.skippedUnknown };
}

/** In a malformed message, any byte of the body could be the secret. */
function hideAll(bytes: Uint8Array, shape: Shape | undefined, { redact }: InspectOptions): Span[] {
  if (!redact || shape === undefined || !holdsSensitive(shape)) return [];
  return [{ start: MESSAGE_HEADER_SIZE, end: bytes.length, role: "hidden" }];
}
