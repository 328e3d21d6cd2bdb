import { MAX_MESSAGE_BYTES, MAX_MESSAGE_HANDLES } from "../../../channel/index.js";
import { quote } from "../../../text/index.js";
import type { NamedShape } from "../../../wire/index.js";
import {
  closeHandleList,
  encode,
  encodeAnySize,
  encodeMessage,
  LARGE_FRAME_SIZE,
  LargeMessage,
  MAX_LARGE_BODY_BYTES,
  MESSAGE_HEADER_SIZE,
  persist,
  splitOrdinal,
  writeLargeFrame,
} from "../../../wire/index.js";
import { CONTROL_TYPES } from "../inspect/control-messages.js";
import { viewOf } from "../inspect/inspect.js";
import { CodingError } from "./coding-error.js";
import { isPersistable, kindsOf, type MessageKind, notPersistable, payloadOf } from "./decode.js";
import { jsonCodec } from "./json-codec.js";
import type { Schema } from "./schema.js";

export interface EncodedBytes {
  readonly bytes: Uint8Array;
  /** How many handles would go with them. */
  readonly handles: number;
  /** Whether the bytes are the frame of a large message, followed by the contents of its VMO. */
  readonly isLarge?: boolean;
}

/** A message as `decode` prints it. It comes from JSON, so nothing in it can be taken on trust. */
export interface MessageJson {
  readonly method?: unknown;
  readonly kind?: unknown;
  readonly txid?: unknown;
  readonly value?: unknown;
}

interface MessageLayout {
  readonly name: string;
  readonly ordinal: bigint;
  readonly flexible: boolean;
  readonly usualTxid: number;
  readonly payload: NamedShape | undefined;
  readonly isExtended: boolean;
}

const MESSAGE_KEYS = ["method", "kind", "txid", "value"];

export function encodeValue(shape: NamedShape, json: unknown, form: "persisted" | "bare"): EncodedBytes {
  if (form === "persisted") {
    if (!isPersistable(shape)) throw notPersistable(shape);
    return { bytes: persist(jsonCodec(shape), json), handles: 0 };
  }
  const { bytes, handles } = encode(jsonCodec(shape), json);
  closeHandleList(handles);
  return { bytes, handles: handles.length };
}

export function encodeMessageJson(schema: Schema, message: MessageJson): EncodedBytes {
  const control = CONTROL_TYPES.find(({ name }) => name === message?.kind);
  if (control === undefined && typeof message?.method !== "string") {
    const advice =
      'pass --method or --type, or give a whole message: { "method": …, "kind": …, "txid": …, "value": … }';
    throw new CodingError(`the JSON does not say what it is; ${advice}`);
  }
  const stray = Object.keys(message).find((key) => !MESSAGE_KEYS.includes(key) && key !== "bodySize");
  if (stray !== undefined) {
    throw new CodingError(`a message has ${MESSAGE_KEYS.join(", ")}, and no ${quote(stray, 60)}`);
  }
  if (control !== undefined) {
    const answersCall = control.isExtended && control.sender === "server";
    return transactional(message, { ...control, usualTxid: answersCall ? 1 : 0, flexible: false });
  }
  const named = schema.method(message.method as string);
  const { kind, ordinal, strict } = named.method;
  const payload = payloadOf(schema, named, (message.kind ?? kindsOf(named)[0]) as MessageKind);
  return transactional(message, {
    ...named,
    ordinal: BigInt(ordinal),
    flexible: !strict,
    usualTxid: kind === "twoway" ? 1 : 0,
    payload,
  });
}

function isNothing(json: unknown): boolean {
  return json === undefined || json === null || (typeof json === "object" && Object.keys(json).length === 0);
}

function transactional(message: MessageJson, layout: MessageLayout): EncodedBytes {
  const { name, ordinal, flexible, payload, isExtended } = layout;
  const { txid = layout.usualTxid, value } = message;
  if (payload === undefined && !isNothing(value)) {
    throw new CodingError(`this message of ${name} has no payload, so its value must be null`);
  }
  if (typeof txid !== "number" || txid >>> 0 !== txid) throw new CodingError("a txid is an integer from 0 to 2^32-1");
  const header = [txid, ...splitOrdinal(ordinal), flexible] as const;
  const encoded =
    payload && isExtended
      ? encodeAnySize(...header, jsonCodec(payload), value, MAX_LARGE_BODY_BYTES)
      : encodeMessage(...header, payload && jsonCodec(payload), value);
  const isLarge = encoded instanceof LargeMessage;
  const packet = isLarge ? encoded.packet : encoded;
  const bytes = isLarge ? withFrame(encoded) : packet.bytes.slice(0, packet.length);
  const handles = (packet.dispositions?.length ?? 0) + (isLarge ? 1 : 0);
  packet.discard();
  const fits = isLarge || bytes.length <= MAX_MESSAGE_BYTES;
  if (fits && handles <= MAX_MESSAGE_HANDLES) return { bytes, handles, isLarge };
  const limits = `${MAX_MESSAGE_BYTES} bytes and ${MAX_MESSAGE_HANDLES} handles`;
  const cure = fits ? "" : ", and only an @extended protocol has larger messages";
  throw new CodingError(
    `the message has ${bytes.length} bytes and ${handles} handles; a channel carries at most ${limits}${cure}`,
  );
}

function withFrame(message: LargeMessage): Uint8Array {
  const bytes = new Uint8Array(LARGE_FRAME_SIZE + message.size);
  bytes.set(message.packet.bytes.subarray(0, MESSAGE_HEADER_SIZE));
  writeLargeFrame(viewOf(bytes), message.size);
  message.copyTo(bytes.subarray(LARGE_FRAME_SIZE));
  return bytes;
}
