import { SaxesParser } from "saxes";
import { FileError } from "../../files/index.js";
import { findDeclaration, lineAt } from "./decode-xml.js";
import type { Run } from "./resource.js";

const MAX_DEPTH = 64;

export interface Tag {
  /** Without its prefix: "g" for xliff:g. */
  readonly name: string;
  readonly hasPrefix: boolean;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly line: number;
}

export interface XmlVisitor {
  open(tag: Tag): void;
  close(): void;
  text(run: Run, isCdata: boolean, line: number): void;
}

/** Walks an XML document, or throws a FileError with the place where it is malformed. */
export function readXml(source: string, file: string, visitor: XmlVisitor): void {
  const xml = withoutDeclaration(source);
  const parser = new SaxesParser();
  let runStart = 0;
  let runLine = 1;
  let tagLine = 1;
  const open: { name: string; line: number }[] = [];
  let closed: { name: string; line: number } | undefined;

  const endMarkup = (): void => {
    runStart = xml.indexOf(">", parser.position - 1) + 1;
    runLine = parser.line;
  };
  parser.on("opentagstart", () => {
    // The parser is one character past the name, which is on the next line if that character ended a line.
    tagLine = parser.column === 0 ? parser.line - 1 : parser.line;
  });
  parser.on("opentag", ({ name, attributes }) => {
    if (open.push({ name, line: tagLine }) > MAX_DEPTH) parser.fail(`tags are nested more than ${MAX_DEPTH} deep`);
    visitor.open({ name: name.slice(name.indexOf(":") + 1), hasPrefix: name.includes(":"), attributes, line: tagLine });
    endMarkup();
  });
  parser.on("closetag", () => {
    closed = open.pop();
    visitor.close();
    endMarkup();
  });
  parser.on("text", (text) => {
    if (open.length === 0) return;
    const raw = xml.slice(runStart, parser.position - 1);
    const blankLines = /^\s*/.exec(text)?.[0].split("\n").length ?? 1;
    visitor.text({ text, verbatim: raw.includes("\r") ? keepLineEnds(raw) : text }, false, runLine + blankLines - 1);
  });
  parser.on("cdata", (text) => {
    visitor.text({ text, verbatim: text }, true, parser.line);
    endMarkup();
  });
  parser.on("comment", endMarkup);
  parser.on("processinginstruction", endMarkup);
  parser.on("doctype", (doctype) => {
    if (!doctype.includes("<!ENTITY")) return endMarkup();
    const reason = "entity declarations are not allowed; write the text out, or refer to it with @string/name";
    throw new FileError(file, reason, { line: lineAt(xml, xml.indexOf("<!ENTITY", runStart)) });
  });
  parser.on("error", ({ message }) => {
    // The parser notices a stray "&" only at the next ";", which may be pages later.
    const pending = xml.slice(runStart, parser.position);
    const stray = /&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)(\w{1,32};)?/.exec(pending);
    if (stray && !pending.slice(0, stray.index).includes("<!")) {
      const reason = stray[1] ? `XML has no entity ${stray[0]} so write the character itself` : 'write "&" as "&amp;"';
      throw new FileError(file, `malformed XML: ${reason}`, { line: lineAt(xml, runStart + stray.index) });
    }
    let reason = message.replace(/^\d+:\d+: |\.$/g, "");
    if (reason === "unexpected close tag" && closed) reason = `<${closed.name}> from line ${closed.line} is not closed`;
    throw new FileError(file, `malformed XML: ${reason}`, { line: parser.line });
  });
  parser.write(xml).close();
}

/** The encoding is settled by now, and with the declaration blanked out a comment may stand above it. */
function withoutDeclaration(xml: string): string {
  const found = findDeclaration(xml);
  if (!found) return xml;
  return xml.slice(0, found.start) + found.text.replace(/[^\r\n]/g, " ") + xml.slice(found.start + found.text.length);
}

/** Decodes a run again, this time with each carriage return written as a reference, which XML leaves alone. */
function keepLineEnds(raw: string): string {
  if (!raw.includes("&")) return raw;
  let decoded = "";
  const parser = new SaxesParser();
  parser.on("text", (text) => {
    decoded += text;
  });
  parser.write(`<t>${raw.replaceAll("\r", "&#13;")}</t>`).close();
  return decoded;
}
