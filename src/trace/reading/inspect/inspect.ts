// The three forms that FIDL bytes take: a bare body, a persisted value and a transactional message.

import type { MessageView, Shape } from "../../../wire/index.js";
import {
  AT_REST_V2,
  checkHeader,
  checkLargeFrame,
  checkPersistenceHeader,
  DecodeError,
  FieldError,
  HEADER_OFFSETS,
  type HeaderFailure,
  hasByteOverflow,
  isFlexible,
  LARGE_FRAME_OFFSETS,
  LARGE_FRAME_SIZE,
  largeBodySizeOf,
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
  /** Set for a large message: the size of the body, which travels in a VMO. */
  readonly largeBodySize?: number;
}

/** What an ordinal stands for. */
export interface MessageType {
  readonly name: string;
  readonly payload: Shape | undefined;
  /** Whether the message may be a large one. */
  readonly isExtended: boolean;
}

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

export function viewOf({ buffer, byteOffset, length }: Uint8Array): MessageView {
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

/**
 * Without a type, only the header is looked at. A large message is its frame, followed by the bytes of its VMO if they
 * are at hand.
 */
export function inspectMessage(bytes: Uint8Array, type: MessageType | undefined, options: InspectOptions): Inspection {
  const parsed = headerOf(bytes);
  const failure = toDecodeFailure(checkHeader(viewOf(bytes)));
  if (parsed === undefined) return { ...NOT_READ, header: undefined, failure };
  const isLarge = type?.isExtended === true && hasByteOverflow(viewOf(bytes));
  const { txid, atRestFlags, dynamicFlags, magic, ordinal } = HEADER_OFFSETS;
  const header = headerField(bytes, [
    ["txid", txid, atRestFlags, String(parsed.txid)],
    ["atRestFlags", atRestFlags, dynamicFlags, formatName(bytes[atRestFlags])],
    ["dynamicFlags", dynamicFlags, magic, `${parsed.flexible ? "flexible" : "strict"}${isLarge ? ", large" : ""}`],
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
  if (isLarge) return inspectLarge(bytes, header, type.payload, options);
  return { ...inspect(bytes, MESSAGE_HEADER_SIZE, type.payload, options), header };
}

function inspectLarge(
  bytes: Uint8Array,
  header: Field,
  payload: Shape | undefined,
  options: InspectOptions,
): Inspection {
  const frame = viewOf(bytes.subarray(0, options.channelLength ?? LARGE_FRAME_SIZE));
  const failure = toDecodeFailure(checkLargeFrame(frame));
  if (failure !== undefined) return { ...NOT_READ, header, failure, hidden: hideAll(bytes, payload, options) };
  const largeBodySize = largeBodySizeOf(frame);
  const { flags, reserved, bodySize } = LARGE_FRAME_OFFSETS;
  const info = headerField(bytes, [
    ["largeFlags", flags, reserved, "0"],
    ["reserved", reserved, bodySize, ""],
    ["bodySize", bodySize, LARGE_FRAME_SIZE, String(largeBodySize)],
  ]);
  header.children.push(...info.children);
  if (bytes.length === LARGE_FRAME_SIZE) return { ...NOT_READ, header, largeBodySize };
  // A VMO is whole pages, so zeros may follow the body.
  const end = LARGE_FRAME_SIZE + largeBodySize;
  const stray = bytes.subarray(end).findIndex((byte) => byte !== 0);
  const inspection = inspect(bytes.subarray(0, end), LARGE_FRAME_SIZE, payload, {
    ...options,
    handles: options.handles?.slice(0, -1),
  });
  const missing = `the body has ${bytes.length - LARGE_FRAME_SIZE} bytes, and its frame says ${largeBodySize}`;
  const wrongSize =
    bytes.length < end || stray >= 0
      ? { offset: Math.min(bytes.length, end + Math.max(stray, 0)), path: "", detail: missing }
      : undefined;
  return { ...inspection, header, largeBodySize, failure: wrongSize ?? inspection.failure };
}

function toDecodeFailure(failure: HeaderFailure | undefined): DecodeFailure | undefined {
  return failure && { offset: failure.offset, path: "", detail: failure.detail };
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
