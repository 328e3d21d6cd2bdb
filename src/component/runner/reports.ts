// What threads tell their realm. All of them write to one socket, so the log keeps the order in which things happened.
import {
  decodeError,
  encodeError,
  Signals,
  SOCKET_CAPACITY,
  type Socket,
  Status,
  ZxError,
} from "../../channel/index.js";
import type { ProgramEvent, ProgramInfo, ProgramObserver } from "./program/types.js";

/** What a component's thread is spawned with. */
export interface ThreadArgs {
  readonly id: number;
  readonly moduleUrl: string;
  readonly info: ProgramInfo;
}

/** The realm sets this signal on a thread's event pair once the whole process has stalled. */
export const STALLED: number = Signals.USER_0;

const RETRY_MS = 1;

/** An observer that passes everything on through `socket`. It sleeps while that is full, and runs nothing meanwhile. */
export function reportTo(socket: Socket, id: number): ProgramObserver {
  const sleepCell = new Int32Array(new SharedArrayBuffer(4));
  return (event) => {
    const error = event.kind === "ended" ? event.exit.error : undefined;
    const plain = event.kind === "ended" ? { ...event, exit: { reason: event.exit.reason } } : event;
    const bytes = Buffer.from(JSON.stringify([id, plain, error && encodeError(error)]));
    while (!tryWrite(socket, bytes)) Atomics.wait(sleepCell, 0, 0, RETRY_MS);
  };
}

/** Passes on the reports that are waiting. A busy writer cannot keep this going: it reads one socketful at most. */
export function readReports(socket: Socket, deliver: (id: number, event: ProgramEvent) => void): void {
  for (let read = 0; read < SOCKET_CAPACITY && socket.signals & Signals.READABLE; ) {
    const bytes = socket.read();
    read += bytes.length;
    const [id, event, error]: [number, ProgramEvent, string | null] = JSON.parse(
      Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString(),
    );
    const hasError = event.kind === "ended" && error !== null;
    deliver(id, hasError ? { ...event, exit: { ...event.exit, error: decodeError(error) } } : event);
  }
}

/** False if the socket is full. */
function tryWrite(socket: Socket, bytes: Uint8Array): boolean {
  try {
    socket.write(bytes);
    return true;
  } catch (error) {
    if (!(error instanceof ZxError)) throw error;
    return error.status !== Status.SHOULD_WAIT;
  }
}
