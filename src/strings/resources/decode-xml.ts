import { isAscii, isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { decodeText, FileError } from "../../files/index.js";
import { excerpt, type Warn } from "./resource.js";

/** Decodes an XML file by its byte-order mark or its declaration. Line ends are kept, since ids depend on them. */
export function decodeXml(bytes: Uint8Array, file: string, warn: Warn): string {
  const buffer = withMark(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  const mark = buffer.toString("hex", 0, 3);
  const utf16 = mark.startsWith("fffe") ? "utf-16le" : mark.startsWith("feff") ? "utf-16be" : undefined;
  const label = utf16 || mark === "efbbbf" ? undefined : legacyEncoding(buffer);
  if (label !== undefined) {
    if (isAscii(buffer) || !isUtf8(buffer)) return decodeLegacy(buffer, label, file);
    // Legacy text is next to never valid UTF-8 by chance, whereas editors often convert a file and leave its label.
    warn({ file, line: 1 }, `the declared encoding is ${label}, but the bytes are UTF-8 and were read as such`);
  }
  // decodeText is called only for its errors, which name the place. Its result is unused, as it changes line ends.
  decodeText(buffer, file);
  return new TextDecoder(utf16 ?? "utf-8").decode(buffer);
}

/** XML starts with "<", which gives away UTF-16 that has no mark. */
function withMark(bytes: Buffer): Buffer {
  const start = bytes.toString("hex", 0, 4);
  if (/^3c00(?!00)/.test(start)) return Buffer.concat([Uint8Array.of(0xff, 0xfe), bytes]);
  if (/^003c/.test(start)) return Buffer.concat([Uint8Array.of(0xfe, 0xff), bytes]);
  return bytes;
}

function legacyEncoding(bytes: Buffer): string | undefined {
  const declaration = findDeclaration(bytes.toString("latin1"))?.text ?? "";
  const label = /encoding\s*=\s*["']([^"']*)["']/.exec(declaration)?.[1];
  return label === undefined || /^utf-?(8|16)/i.test(label) ? undefined : label;
}

function decodeLegacy(bytes: Buffer, label: string, file: string): string {
  let text: string;
  try {
    // Without `stream`, Node 20 takes a short cut that reads Windows-1252 as Latin-1.
    const decoder = new TextDecoder(label);
    text = decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new FileError(file, `the declared encoding ${excerpt(label)} is unknown; save the file as UTF-8`, {
      line: 1,
    });
  }
  const broken = text.indexOf("\ufffd");
  if (broken < 0) return text;
  throw new FileError(file, `the bytes are not valid ${label}, the declared encoding`, { line: lineAt(text, broken) });
}

/** Finds `<?xml ...?>`, also after the blank lines and comments that people put above it although XML forbids them. */
export function findDeclaration(xml: string): { start: number; text: string } | undefined {
  let start = xml.indexOf("<");
  while (start >= 0 && xml.startsWith("<!--", start)) {
    const end = xml.indexOf("-->", start);
    start = end < 0 ? end : xml.indexOf("<", end);
  }
  const text = start < 0 ? undefined : /^<\?xml\s[^>]*\?>/.exec(xml.slice(start))?.[0];
  return text === undefined ? undefined : { start, text };
}

export function lineAt(text: string, index: number): number {
  return text.slice(0, index).split(/\r\n?|\n/).length;
}
