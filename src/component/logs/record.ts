import { printable, printableLines, unicodeEscape } from "../../text/index.js";

/** How much a log message matters. */
export type LogSeverity = "debug" | "info" | "warn" | "error";

/** A message as a component writes it. */
export interface LogEntry {
  /** How serious it is. */
  readonly severity: LogSeverity;
  /** Those that `withTag` added. */
  readonly tags: readonly string[];
  /** As written: it may hold several lines, and control characters. */
  readonly message: string;
}

/** One message in a realm's log. */
export interface LogRecord extends LogEntry {
  /** The component that wrote it or, with the tag "component_manager", that it is about. */
  readonly moniker: string;
  /** What is printed: each line as `[moniker][tags][I] message`, with control characters spelled out. */
  readonly text: string;
}

/** Brackets are escaped too, so that a field cannot pass for two. */
function field(text: string): string {
  return `[${printable(text).replace(/[[\]]/g, unicodeEscape)}]`;
}

/** Every line gets the prefix, so that no message can pass for another component's. */
export function makeRecord(moniker: string, label: string, { severity, tags, message }: LogEntry): LogRecord {
  const prefix = `${field(label)}${field(tags.join(","))}[${severity.charAt(0).toUpperCase()}] `;
  const lines = message.split(/\r?\n/).map((line) => prefix + printableLines(line));
  return { moniker, severity, tags, message, text: lines.join("\n") };
}
