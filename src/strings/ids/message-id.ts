import type { Resource } from "../resources/resource.js";
import { fuchsiaText } from "../resources/text.js";
import { sipHash13 } from "./siphash.js";

const END_OF_STRING = Uint8Array.of(0xff);

/** The id that Fuchsia gives to a message with this name and source text. */
export function messageId(name: string, text: string): bigint {
  return sipHash13(Buffer.concat([Buffer.from(name), END_OF_STRING, Buffer.from(text), END_OF_STRING]));
}

/** Hashes the text as Fuchsia reads it even where Android's rules decide what is shown, so that ids always agree. */
export function resourceId({ kind, name, items }: Resource): bigint {
  // XML cannot hold a zero character, so no <string> hashes the same text as plurals or an array.
  const parts = items.map((item) => (item.quantity ? `${item.quantity}=` : "") + fuchsiaText(item));
  return messageId(name, (kind === "string" ? parts : [kind, "", ...parts]).join("\0"));
}
