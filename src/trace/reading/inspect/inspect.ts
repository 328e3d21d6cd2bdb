// The three forms that FIDL bytes take: a bare body, a persisted value and a transactional message.

import { Status } from "../../../channel/index.js";
import type { LayoutShape, MessageView, Shape } from "../../../wire/index.js";
import {
  AT_REST_V2,
  checkHeader,
  checkPersistenceHeader,
  DecodeError,
  FieldError,
  HEADER_OFFSETS,
  hasByteOverflow,
  isFlexible,
  MESSAGE_HEADER_SIZE,
  ordinalOf,
  PERSISTENCE_HEADER_SIZE,
  setByteOverflow,
  splitOrdinal,
  txidOf,
  writeHeader,
} from "../../../wire/index.js";
import { type Field, leafField, type Span } from "./field.js";
import { type InspectOptions, Inspector } from "./inspector.js";
import { holdsSensitive } from "./shape.js";

export interface DecodeFailure {
  /** The first bad byte. It is the length, if bytes or handles are missing or handles are left over. */
  readonly offset: number;
  /** Such as `items[3].name`; empty if no one field is the cause. */
  readonly path: string;
  readonly detail: string;
}

export interface Inspection {
  readonly header: Field | undefined;
  /** As far as it could be read. */
  readonly body: Field | undefined;
  /** Undefined if there is no body, or a failure. */
  readonly value: unknown;
  readonly failure: DecodeFailure | undefined;
  /** Bytes that must not be shown. */
  readonly hidden: readonly Span[];
  readonly skippedUnknown: boolean;
}

/** What an ordinal stands for. */
export interface MessageType {
  readonly name: string;
  readonly payload: Shape | undefined;
}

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

const NOT_READ = { body: undefined, value: undefined, failure: undefined, hidden: [], skippedUnknown: false };

/** The txid and ordinal of a message that is long enough to have them. */
export function headerOf(bytes: Uint8Array): { txid: number; ordinal: bigint; flexible: boolean } | undefined {
  if (bytes.length < MESSAGE_HEADER_SIZE) return undefined;
  const message = viewOf(bytes);
  return { txid: txidOf(message) >>> 0, ordinal: ordinalOf(message), flexible: isFlexible(message) };
}

/** Whether the bytes start with a header as we write one, which has no flags that we do not know. */
export function hasUsualHeader(bytes: Uint8Array): boolean {
  const header = headerOf(bytes);
  if (header === undefined) return false;
  const usual = new Uint8Array(MESSAGE_HEADER_SIZE);
  writeHeader(viewOf(usual), header.txid, ...splitOrdinal(header.ordinal), header.flexible);
  if (hasByteOverflow(viewOf(bytes))) setByteOverflow(viewOf(usual));
  return usual.every((byte, index) => byte === bytes[index]);
}

function viewOf({ buffer, byteOffset, length }: Uint8Array): MessageView {
  return { view: new DataView(buffer, byteOffset, length), length };
}

export function describeFailure({ offset, path, detail }: DecodeFailure): string {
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
    return { ...NOT_READ, header, failure: { offset: error.offset, path: "", detail: error.detail } };
  }
  return { ...inspect(bytes, PERSISTENCE_HEADER_SIZE, shape, { ...options, handles: options.handles ?? [] }), header };
}

/** Without a type, only the header is looked at. */
export function inspectMessage(bytes: Uint8Array, type: MessageType | undefined, options: InspectOptions): Inspection {
  const parsed = headerOf(bytes);
  const invalid = checkHeader(viewOf(bytes));
  const failure = invalid && { offset: invalid.offset, path: "", detail: invalid.detail };
  if (parsed === undefined) return { ...NOT_READ, header: undefined, failure };
  const { txid, atRestFlags, dynamicFlags, magic, ordinal } = HEADER_OFFSETS;
  const header = headerField(bytes, [
    ["txid", txid, atRestFlags, String(parsed.txid)],
    ["atRestFlags", atRestFlags, dynamicFlags, formatName(bytes[atRestFlags])],
    ["dynamicFlags", dynamicFlags, magic, parsed.flexible ? "flexible" : "strict"],
    ["magic", magic, ordinal, String(bytes[magic])],
    [
      "ordinal",
      ordinal,
      MESSAGE_HEADER_SIZE,
      `0x${parsed.ordinal.toString(16)}${type === undefined ? "" : ` (${type.name})`}`,
    ],
  ]);
  if (failure !== undefined) return { ...NOT_READ, header, failure, hidden: hideAll(bytes, type?.payload, options) };
  if (type === undefined) return { ...NOT_READ, header };
  return { ...inspect(bytes, MESSAGE_HEADER_SIZE, type.payload, options), header };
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
  let failure: DecodeFailure | undefined;
  try {
    value = inspector.whole("body", shape);
  } catch (error) {
    if (!(error instanceof FieldError)) throw error;
    failure = { offset: error.offset, path: error.path, detail: error.detail };
  }
  const hidden = failure === undefined ? inspector.hidden : hideAll(bytes, shape, options);
  return { header: undefined, body: top.children[0], value, failure, hidden, skippedUnknown: inspector.skippedUnknown };
}

/** In a malformed message, any byte of the body could be the secret. */
function hideAll(bytes: Uint8Array, shape: Shape | undefined, { redact }: InspectOptions): Span[] {
  if (!redact || shape === undefined || !holdsSensitive(shape)) return [];
  return [{ start: MESSAGE_HEADER_SIZE, end: bytes.length, role: "hidden" }];
}
