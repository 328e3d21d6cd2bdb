// What threads tell their realm. All of them write to one socket, so the log keeps the order in which things happened.
import { Signals, SOCKET_CAPACITY, type Socket, Status, ZxError } from "../../channel/index.js";
import { clip, type LogEntry } from "../logs/index.js";
import type { ComponentExit, ProgramInfo, ProgramObserver } from "./types.js";

/** What a component's thread is spawned with. */
export interface ThreadArgs {
  readonly id: number;
  readonly modulePath: string;
  readonly info: ProgramInfo;
}

type ErrorFields = Pick<Error, "name" | "message" | "stack">;

type Report =
  | { kind: "log"; entry: LogEntry }
  | { kind: "serving" }
  | { kind: "ended"; reason: ComponentExit["reason"]; error: ErrorFields | undefined; detail: string | undefined };

// With JSON's six bytes for the worst character, a report still fits the socket.
const MAX_ERROR_FIELD = 4096;
const MAX_DETAIL = 16_384;
const RETRY_MS = 1;

/** An observer that passes everything on through `socket`. It sleeps while that is full, and runs nothing meanwhile. */
export function reportTo(socket: Socket, id: number): ProgramObserver {
  const sleepCell = new Int32Array(new SharedArrayBuffer(4));
  const send = (report: Report): void => {
    const bytes = Buffer.from(JSON.stringify([id, report]));
    while (!tryWrite(socket, bytes)) Atomics.wait(sleepCell, 0, 0, RETRY_MS);
  };
  return {
    log: (entry) => send({ kind: "log", entry }),
    serving: () => send({ kind: "serving" }),
    ended: ({ reason, error }, detail) =>
      send({ kind: "ended", reason, error: error && fieldsOf(error), detail: detail && clip(detail, MAX_DETAIL) }),
  };
}

/** Passes on the reports that are waiting. A busy writer cannot keep this going: it reads one socketful at most. */
export function readReports(socket: Socket, find: (id: number) => ProgramObserver | undefined): void {
  for (let read = 0; read < SOCKET_CAPACITY && socket.signals & Signals.READABLE; ) {
    const bytes = socket.read();
    read += bytes.length;
    const [id, report]: [number, Report] = JSON.parse(
      Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString(),
    );
    const observer = find(id);
    if (report.kind === "log") observer?.log(report.entry);
    else if (report.kind === "serving") observer?.serving();
    else if (report.error === undefined) observer?.ended({ reason: report.reason }, report.detail);
    else observer?.ended({ reason: report.reason, error: Object.assign(new Error(), report.error) }, report.detail);
  }
}

function fieldsOf({ name, message, stack }: Error): ErrorFields {
  const text = (value: unknown): string => clip(String(value), MAX_ERROR_FIELD);
  return { name: text(name), message: text(message), stack: text(stack) };
}

/** False if it should be tried again. */
function tryWrite(socket: Socket, bytes: Uint8Array): boolean {
  try {
    socket.write(bytes);
    return true;
  } catch (error) {
    if (!(error instanceof ZxError)) throw error;
    return error.status !== Status.SHOULD_WAIT;
  }
}
