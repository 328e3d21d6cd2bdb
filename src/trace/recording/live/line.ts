import { printable } from "../../../text/index.js";
import { handleLabel } from "../../reading/inspect/placeholder-handle.js";
import type { EventKind, TraceEvent } from "../event.js";

const RED = 31;
const DIM = 2;
const COLORS: Record<EventKind, number> = {
  request: 36,
  reply: 32,
  event: 35,
  epitaph: 33,
  cancel: 33,
  cancelled: 33,
  failed: RED,
  raw: DIM,
  malformed: RED,
  refused: RED,
  close: DIM,
  route: RED,
};

/** An event as a line for the terminal. */
export function formatLine(event: TraceEvent, color: boolean): string {
  const { kind, protocol, method, error, stage } = event;
  const paint = (code: number, text: string): string =>
    color && text !== "" ? `\x1b[${code}m${printable(text)}\x1b[0m` : printable(text);
  const isQueued = stage === "queued" && kind !== "raw";
  const name = [protocol, method].filter((part) => part !== undefined).join(".");
  const parts = [
    paint(DIM, event.time.toFixed(3).padStart(10)),
    paint(event.failed ? RED : isQueued ? DIM : COLORS[kind], (isQueued ? "queued" : kind).padEnd(7)),
    printable(parties(event)),
    paint(1, name),
    printable(event.text),
    paint(RED, error ?? ""),
    paint(DIM, trailer(event)),
  ];
  return `${parts.filter((part) => part !== "").join("  ")}\n`;
}

function parties({ kind, from = "?", to = "?", role }: TraceEvent): string {
  if (kind === "route") return from;
  if (from !== to || role === undefined) return `${from} → ${to}`;
  return `${from}:${role} → ${to}:${role === "client" ? "server" : "client"}`;
}

function trailer({ channel, txid, latency, message, text }: TraceEvent): string {
  if (channel === undefined) return "";
  // The value does not show a handle that lies in an unknown member, or past the end of the line.
  const labels = (message?.handles ?? []).map(handleLabel);
  const bodySize = message?.inspection?.largeBodySize;
  const body = bodySize === undefined ? "" : `${bodySize} bytes in ${labels.pop() ?? "a VMO"}`;
  const handles = labels.filter((label) => !text.includes(label));
  const facts = [
    `channel#${channel}`,
    txid ? `txid ${txid >= 2 ** 31 ? `0x${txid.toString(16)}` : txid}` : "",
    body,
    handles.length > 0 ? `with ${handles.join(" ")}` : "",
    latency === undefined ? "" : `after ${latency.toFixed(3)} ms`,
  ];
  return `(${facts.filter((fact) => fact !== "").join(", ")})`;
}
