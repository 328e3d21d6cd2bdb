import { printable } from "../../text/index.js";
import type { Place } from "../common/source.js";

/** An error or warning. One that concerns the options rather than a file has the file "" and the line 0. */
export interface Diagnostic extends Place {
  /** fidlc's number, such as "fi-0034", or "zr-" and a number where fidlc has none. */
  id: string;
  /** After an error there is no IR. */
  severity: "error" | "warning";
  /** One line, whose wording may change. */
  message: string;
  /** The source line, split around the marked text and cut short where it is long. */
  excerpt?: { before: string; marked: string; after: string };
}

/** How {@link formatDiagnostic} writes. */
export interface FormatDiagnosticOptions {
  /** Use ANSI colours. Off by default. */
  color?: boolean | undefined;
}

const DOUBLE_WIDTH = /[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}\p{Emoji_Presentation}\uff01-\uff60]/gu;

function shown(text: string): string {
  return printable(text.replaceAll("\t", "    "));
}

function width(text: string): number {
  return [...text.replace(/\p{M}/gu, "").replace(DOUBLE_WIDTH, "..")].length;
}

/** A diagnostic as text for a terminal: its place and message, then the source line with the error marked. */
export function formatDiagnostic(diagnostic: Diagnostic, options: FormatDiagnosticOptions = {}): string {
  const { id, severity, message, file, line, column, excerpt } = diagnostic;
  const paint = (style: string, text: string): string => (options.color ? `\x1b[${style}m${text}\x1b[0m` : text);
  const tone = severity === "error" ? "1;31" : "1;33";
  const place = line > 0 ? `${paint("1", `${printable(file)}:${line}:${column}:`)} ` : "";
  const heading = `${place}${paint(tone, `${severity} ${id}:`)} ${printable(message)}`;
  if (!excerpt) return heading;

  const before = shown(excerpt.before);
  const marked = shown(excerpt.marked);
  const marker = "^".padEnd(width(marked), "~");
  const gutter = String(line).padStart(4);
  return [
    heading,
    `${gutter} | ${before}${marked}${shown(excerpt.after)}`,
    `${" ".repeat(gutter.length)} | ${" ".repeat(width(before))}${paint(tone, marker)}`,
  ].join("\n");
}
