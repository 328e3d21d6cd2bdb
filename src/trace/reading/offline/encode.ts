import { MAX_MESSAGE_BYTES, MAX_MESSAGE_HANDLES } from "../../../channel/index.js";
import { quote } from "../../../text/index.js";
import type { NamedShape } from "../../../wire/index.js";
import { closeHandleList, EPITAPH_ORDINAL, encode, encodeMessage, persist, splitOrdinal } from "../../../wire/index.js";
import { EPITAPH } from "../inspect/inspect.js";
import { CodingError } from "./coding-error.js";
import { isPersistable, kindsOf, type MessageKind, notPersistable, payloadOf } from "./decode.js";
import { jsonCodec } from "./json-codec.js";
import type { Schema } from "./schema.js";

export interface EncodedBytes {
  readonly bytes: Uint8Array;
  /** How many handles would go with them. */
  readonly handles: number;
}

/** A message as `decode` prints it. It comes from JSON, so nothing in it can be taken on trust. */
export interface MessageJson {
  readonly method?: unknown;
  readonly kind?: unknown;
  readonly txid?: unknown;
  readonly value?: unknown;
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
  const isEpitaph = message?.kind === "epitaph";
  if (!isEpitaph && typeof message?.method !== "string") {
    const advice =
      'pass --method or --type, or give a whole message: { "method": …, "kind": …, "txid": …, "value": … }';
    throw new CodingError(`the JSON does not say what it is; ${advice}`);
  }
  const stray = Object.keys(message).find((key) => !MESSAGE_KEYS.includes(key));
  if (stray !== undefined) {
    throw new CodingError(`a message has ${MESSAGE_KEYS.join(", ")}, and no ${quote(stray, 60)}`);
  }
  if (isEpitaph) return transactional(message, 0, EPITAPH_ORDINAL, false, EPITAPH.payload as NamedShape);
  const named = schema.method(message.method as string);
  const { kind, ordinal, strict } = named.method;
  const payload = payloadOf(schema, named, (message.kind ?? kindsOf(named)[0]) as MessageKind);
  if (payload === undefined && !isNothing(message.value)) {
    throw new CodingError(`this message of ${named.name} has no payload, so its value must be null`);
  }
  return transactional(message, kind === "twoway" ? 1 : 0, BigInt(ordinal), !strict, payload);
}

function isNothing(json: unknown): boolean {
  return json === undefined || json === null || (typeof json === "object" && Object.keys(json).length === 0);
}

function transactional(
  message: MessageJson,
  usualTxid: number,
  ordinal: bigint,
  flexible: boolean,
  payload: NamedShape | undefined,
): EncodedBytes {
  const { txid = usualTxid, value } = message;
  if (typeof txid !== "number" || txid >>> 0 !== txid) throw new CodingError("a txid is an integer from 0 to 2^32-1");
  const [low, high] = splitOrdinal(ordinal);
  const packet = encodeMessage(txid, low, high, flexible, payload && jsonCodec(payload), value);
  const bytes = packet.bytes.slice(0, packet.length);
  const handles = packet.dispositions?.length ?? 0;
  packet.discard();
  if (bytes.length <= MAX_MESSAGE_BYTES && handles <= MAX_MESSAGE_HANDLES) return { bytes, handles };
  const limits = `${MAX_MESSAGE_BYTES} bytes and ${MAX_MESSAGE_HANDLES} handles`;
  throw new CodingError(
    `the message has ${bytes.length} bytes and ${handles} handles; a channel carries at most ${limits}`,
  );
}
