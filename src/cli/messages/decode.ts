import { ObjectType } from "../../channel/index.js";
import { printableLines, quote } from "../../text/index.js";
import {
  bytesFrom,
  type Decoded,
  decodeMessage,
  decodeValue,
  describeFailure,
  dumpLines,
  type HandleInfo,
} from "../../trace/index.js";
import { UsageError } from "../errors.js";
import type { SourceOptions } from "../libraries/options.js";
import { paint, print, printDiagnostic } from "../output.js";
import { readArguments } from "./inputs.js";

export interface DecodeOptions extends SourceOptions {
  readonly type?: string;
  readonly persisted?: boolean;
  readonly bare?: boolean;
  readonly request?: boolean;
  readonly reply?: boolean;
  readonly handles?: string;
  readonly hex?: boolean;
  readonly binary?: boolean;
  readonly dump?: boolean;
}

const MAX_FIELDS = 100_000;

/** What `zirconia decode` does. */
export async function decodeInput(args: readonly string[], options: DecodeOptions): Promise<void> {
  const form = options.persisted ? "persisted" : options.bare ? "bare" : undefined;
  if (form !== undefined && options.type === undefined) throw new UsageError(`--${form} needs --type to name the type`);
  const handles = options.handles === undefined ? undefined : parseHandles(options.handles);
  const input = await readArguments(args, options, {
    what: "message",
    literal: /^[\da-f]{8}[^./]*$|^[^./]*[\s,]|\n|^[\da-fx]+$/i,
  });
  if (input === undefined) return;
  const { schema, subject } = input;
  const bytes = bytesFrom(subject.bytes, subject.name, options.hex ? "hex" : options.binary ? "binary" : undefined);
  const kind = options.request ? "request" : options.reply ? "reply" : undefined;
  const inspecting = { handles, maxFields: MAX_FIELDS };
  show(
    options.type === undefined
      ? decodeMessage(schema, bytes, kind, inspecting)
      : decodeValue(schema.type(options.type), bytes, form, inspecting),
    bytes,
    options.dump === true,
  );
}

function show({ subject, inspection, json, notes }: Decoded, bytes: Uint8Array, wantsDump: boolean): void {
  const { failure, skippedUnknown } = inspection;
  if (wantsDump || failure !== undefined) {
    const stream = wantsDump ? process.stdout : process.stderr;
    const lines = dumpLines(bytes, inspection).map(({ text, isBad }) =>
      isBad ? paint(stream, "red", text) : printableLines(text),
    );
    stream.write(`${lines.join("\n")}\n`);
  } else {
    print(formatJson(json));
    if (skippedUnknown)
      printDiagnostic("warning", "the JSON lacks members that this FIDL does not have; --dump shows them");
  }
  for (const note of notes) printDiagnostic("warning", note);
  if (failure !== undefined) throw new Error(`cannot decode ${subject}: ${describeFailure(failure)}`);
}

function formatJson(json: unknown): string {
  try {
    return JSON.stringify(json, null, 2);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new Error("the value is too large to print: the limit for its JSON is 512 MiB; --dump shows its start");
  }
}

/** A count, or a list such as "channel,event:0xd003". */
function parseHandles(text: string): HandleInfo[] {
  if (/^\d{1,4}$/.test(text)) return Array.from({ length: Number(text) }, () => ({}));
  return text.split(",").map((item) => {
    const [, name = "", rights] = /^(\w+)(?::(0x[\da-f]{1,8}))?$/i.exec(item.trim()) ?? [];
    const objectType = Object.entries(ObjectType).find(([key]) => key === name.toUpperCase())?.[1];
    if (objectType !== undefined) return { objectType, rights: rights === undefined ? undefined : Number(rights) };
    throw new UsageError(`--handles takes a count, or a list such as channel,event:0xd003, and not ${quote(item, 60)}`);
  });
}
