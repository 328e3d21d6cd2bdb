import { decodeText, writeFiles } from "../../files/index.js";
import { IrError, parseJson } from "../../ir/index.js";
import {
  type EncodedBytes,
  encodeMessageJson,
  encodeValue,
  isEncoding,
  type Schema,
  toHex,
} from "../../trace/index.js";
import { plural } from "../../wire/index.js";
import { UsageError } from "../errors.js";
import type { SourceOptions } from "../libraries/options.js";
import { print, printNote } from "../output.js";
import { readArguments } from "./inputs.js";

export interface EncodeOptions extends SourceOptions {
  readonly type?: string;
  readonly bare?: boolean;
  readonly persisted?: boolean;
  readonly method?: string;
  readonly request?: boolean;
  readonly reply?: boolean;
  readonly txid?: number;
  readonly out?: string;
  readonly hex?: boolean;
  readonly binary?: boolean;
}

const NEEDS = { bare: "type", persisted: "type", request: "method", reply: "method", txid: "method" } as const;

/** What `zirconia encode` does. */
export async function encodeInput(args: readonly string[], options: EncodeOptions): Promise<void> {
  for (const [flag, needed] of Object.entries(NEEDS)) {
    if (flag in options && options[needed] === undefined) throw new UsageError(`--${flag} needs --${needed}`);
  }
  if (options.binary && options.out === undefined && process.stdout.isTTY) {
    throw new UsageError("binary output would garble the terminal; redirect it, or pass --out");
  }
  const input = await readArguments(args, options, { what: "JSON", literal: /^\s*[[{"]|^(\d+|null)$/ });
  if (input === undefined) return;
  const { name, bytes: text } = input.subject;
  const { bytes, handles, isLarge } = encodeJson(input.schema, parseValue(decodeText(text, name), name), options);
  const isOurs = (existing: Buffer): boolean =>
    isEncoding(existing, options.type === undefined ? undefined : input.schema.type(options.type));
  if (options.out !== undefined)
    writeFiles([{ path: options.out, content: options.hex ? `${toHex(bytes)}\n` : bytes, isOurs }]);
  else if (options.binary) process.stdout.write(bytes);
  else print(toHex(bytes));
  if (isLarge)
    printNote("This is a large message: the channel carries its first 32 bytes, and its last handle the rest.");
  if (handles > 0) printNote(`These bytes go with ${plural(handles, "handle")}.`);
}

function parseValue(text: string, name: string): unknown {
  try {
    return parseJson(text, name);
  } catch (error) {
    const word = /[-+]?\b(?:nan|inf(?:inity)?)\b/i.exec(text.replace(/\\./g, "").replace(/"[^"]*"/g, '""'))?.[0];
    if (word === undefined || !(error instanceof IrError)) throw error;
    const spelling = /nan/i.test(word) ? "NaN" : word.startsWith("-") ? "-Infinity" : "Infinity";
    throw new Error(`${error.message}; JSON has no ${word}, so write it in quotes, as "${spelling}"`);
  }
}

function encodeJson(schema: Schema, json: unknown, options: EncodeOptions): EncodedBytes {
  const { type, method, txid } = options;
  if (type !== undefined) return encodeValue(schema.type(type), json, options.bare ? "bare" : "persisted");
  if (method === undefined) return encodeMessageJson(schema, json as object);
  const kind = options.request ? "request" : options.reply ? "reply" : undefined;
  return encodeMessageJson(schema, { method, kind, txid, value: json });
}
