import { HEADER_OFFSETS, hasByteOverflow, type NamedShape } from "../../../wire/index.js";
import { controlTypeOf } from "../inspect/control-messages.js";
import {
  hasUsualHeader,
  headerOf,
  type Inspection,
  inspectBody,
  inspectMessage,
  inspectPersisted,
  viewOf,
} from "../inspect/inspect.js";
import type { InspectOptions } from "../inspect/inspector.js";
import { CodingError } from "./coding-error.js";
import type { NamedMethod, Schema } from "./schema.js";

const HEX_DIGITS = Buffer.from("0123456789abcdef");

export type MessageKind = "request" | "reply" | "event";

export interface Decoded {
  /** What the bytes were taken for, such as "the request of fuchsia.examples/Echo.EchoString". */
  readonly subject: string;
  readonly inspection: Inspection;
  /** What to print, unless there is a failure. */
  readonly json: unknown;
  readonly notes: readonly string[];
}

/** The kinds of message that a method has, the likeliest first. */
export function kindsOf({ method }: NamedMethod): MessageKind[] {
  return method.kind === "twoway" ? ["request", "reply"] : method.kind === "event" ? ["event"] : ["request"];
}

export function payloadOf(schema: Schema, named: NamedMethod, kind: MessageKind): NamedShape | undefined {
  const kinds = kindsOf(named);
  if (!kinds.includes(kind)) throw new CodingError(`${named.name} has no ${kind}, only its ${kinds.join(" and ")}`);
  const type = kind === "request" ? named.method.maybe_request_payload : named.method.maybe_response_payload;
  const shape = type && schema.shapeOf(type);
  if (shape === undefined || "members" in shape) return shape;
  throw new CodingError(`the ${kind} of ${named.name} is not a struct, table or union`);
}

export function isPersistable(shape: NamedShape): boolean {
  return "resource" in shape && !shape.resource;
}

export function notPersistable({ name }: NamedShape): CodingError {
  return new CodingError(
    `${name} cannot be persisted, as only a struct, table or union that is no resource can; pass --bare`,
  );
}

/** Decodes a message with a header, whose ordinal names the method. */
export function decodeMessage(
  schema: Schema,
  bytes: Uint8Array,
  kind: MessageKind | undefined,
  options: InspectOptions,
): Decoded {
  const header = headerOf(bytes);
  const control = controlTypeOf(header?.ordinal);
  if (header !== undefined && control !== undefined) {
    const inspection = inspectMessage(bytes, control, options);
    const json = { kind: control.name, txid: header.txid, ...contentOf(inspection) };
    const subject = control.name === "epitaph" ? "an epitaph" : `the control message "${control.name}"`;
    return { subject, inspection, json, notes: notesOnBody(inspection) };
  }
  const isLarge = header !== undefined && hasByteOverflow(viewOf(bytes));
  const named = header && schema.methodWith(header.ordinal, isLarge);
  if (header === undefined || named === undefined) return unknownMessage(bytes, options);

  const { txid } = header;
  const readings = (kind === undefined ? kindsOf(named) : [kind]).map((each) => {
    const inspection = inspectMessage(bytes, { ...named, payload: payloadOf(schema, named, each) }, options);
    const json = { method: named.name, kind: each, txid, ...contentOf(inspection) };
    return { subject: `the ${each} of ${named.name}`, inspection, json };
  });
  // Nothing in a header tells a request from a reply, so it is the one that reads, or else that reads further.
  const best = readings.reduce((first, second) =>
    reach(second.inspection) > reach(first.inspection) ? second : first,
  );
  const notes = notesOnBody(best.inspection);
  if (isLarge && !named.isExtended)
    notes.push(`the header marks a large message, but ${named.name} is not of an @extended protocol`);
  if (readings.length > 1 && readings.every(({ inspection }) => inspection.failure === undefined)) {
    notes.push("these bytes are valid as the request and as the reply; for the reply, pass --reply");
  } else if (readings.length > 1 && best.inspection.failure !== undefined) {
    notes.push("these bytes are neither the request nor the reply; --request or --reply says which is meant");
  }
  if ((named.method.kind === "twoway") !== (txid !== 0)) {
    notes.push(`a peer would refuse this message, as its txid must ${txid === 0 ? "not " : ""}be 0`);
  }
  return { ...best, notes };
}

function contentOf({ value = null, largeBodySize }: Inspection): object {
  return largeBodySize === undefined ? { value } : { bodySize: largeBodySize, value };
}

function notesOnBody({ largeBodySize, body, failure }: Inspection): string[] {
  if (largeBodySize === undefined || body !== undefined || failure !== undefined) return [];
  return [
    `this is a large message, whose body of ${largeBodySize} bytes lies in a VMO; to decode the body, put the VMO's bytes after these 32`,
  ];
}

function reach({ failure }: Inspection): number {
  return failure?.offset ?? Infinity;
}

function unknownMessage(bytes: Uint8Array, options: InspectOptions): Decoded {
  const inspection = inspectMessage(bytes, undefined, options);
  const detail = `no method of these libraries has the ordinal 0x${headerOf(bytes)?.ordinal.toString(16)}`;
  const failure = inspection.failure ?? { offset: HEADER_OFFSETS.ordinal, path: "", detail };
  const notes = hasPersistenceHeader(bytes)
    ? ["this looks like a persisted value, which does not say what it is: name its type with --type"]
    : inspection.failure === undefined
      ? []
      : ["if this is a value without a message header, name its type with --type"];
  return { subject: "a message", inspection: { ...inspection, failure }, json: undefined, notes };
}

/** Decodes a value of a type. Unless `form` says, the first bytes tell whether it is persisted. */
export function decodeValue(
  shape: NamedShape,
  bytes: Uint8Array,
  form: "persisted" | "bare" | undefined,
  options: InspectOptions,
): Decoded {
  const read = (persisted: boolean): Decoded => {
    const inspection = (persisted ? inspectPersisted : inspectBody)(bytes, shape, options);
    return {
      subject: `a ${persisted ? "persisted" : "bare"} ${shape.name}`,
      inspection,
      json: inspection.value,
      notes: [],
    };
  };
  if (form === "persisted" && !isPersistable(shape)) throw notPersistable(shape);
  if (form !== undefined || !isPersistable(shape)) return read(form === "persisted");
  const likelier = read(hasPersistenceHeader(bytes));
  if (likelier.inspection.failure === undefined) return likelier;
  if (hasPersistenceHeader(bytes)) {
    // A body can begin with the same eight bytes.
    const bare = read(false);
    return bare.inspection.failure === undefined ? bare : likelier;
  }
  return {
    ...likelier,
    notes: ["the input does not begin as a persisted value does; --persisted shows how it differs"],
  };
}

function hasPersistenceHeader(bytes: Uint8Array): boolean {
  return bytes.length >= 8 && bytes[0] === 0 && bytes[1] === 1 && bytes.subarray(4, 8).every((byte) => byte === 0);
}

/** Whether a file is one that `zirconia encode` writes: a message, a persisted value or a bare `type`, in binary or hex. */
export function isEncoding(file: Buffer, type: NamedShape | undefined): boolean {
  const isHex = file.at(-1) === 0x0a && !file.subarray(0, -1).some((byte) => !HEX_DIGITS.includes(byte));
  const bytes = isHex ? Buffer.from(file.toString("latin1"), "hex") : file;
  // Text can pass for a bare value of numbers, but it has no zero byte.
  if (bytes.length % 8 !== 0 || !bytes.includes(0)) return false;
  // Only the headers of these are compared, since the type or method may have changed since the file was written.
  if (hasPersistenceHeader(bytes) || hasUsualHeader(bytes)) return true;
  return type !== undefined && inspectBody(bytes, type, { maxFields: 0, needsValue: false }).failure === undefined;
}
