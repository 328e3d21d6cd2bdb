import { format } from "node:util";
import type { LogEntry, LogSeverity } from "./record.js";

/** Writes to the realm's log. Calling it is the same as `info`. Arguments are formatted as by `console.log`. */
export interface Logger {
  (...values: unknown[]): void;
  /** Logs with the severity D. */
  debug(...values: unknown[]): void;
  /** Logs with the severity I. */
  info(...values: unknown[]): void;
  /** Logs with the severity W. */
  warn(...values: unknown[]): void;
  /** Logs with the severity E. */
  error(...values: unknown[]): void;
  /** A logger whose messages carry one more tag. */
  withTag(tag: string): Logger;
}

const MAX_MESSAGE_LENGTH = 32_768;
const MAX_TAG_LENGTH = 63;
const MAX_TAGS = 8;

/** Cuts a text to the length of a log message, and says so. */
function clip(text: string): string {
  const excess = text.length - MAX_MESSAGE_LENGTH;
  return excess <= 0 ? text : `${text.slice(0, MAX_MESSAGE_LENGTH)}... (${excess} more characters)`;
}

export function makeLogger(write: (entry: LogEntry) => void, tags: readonly string[] = []): Logger {
  const at =
    (severity: LogSeverity) =>
    (...values: unknown[]): void =>
      write({ severity, tags, message: clip(format(...values)) });
  return Object.assign(at("info"), {
    debug: at("debug"),
    info: at("info"),
    warn: at("warn"),
    error: at("error"),
    withTag: (tag: string): Logger =>
      makeLogger(write, [...tags, String(tag).slice(0, MAX_TAG_LENGTH)].slice(0, MAX_TAGS)),
  });
}
