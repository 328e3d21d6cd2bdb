// Gets the buffers of mapped VMOs from thread to thread. Only a message port can carry a SharedArrayBuffer, and a
// sender does not know which thread will read its message. So the supervisor keeps each buffer, and hands it out.
import type { MessagePort } from "node:worker_threads";
import { Status, weighForCollector, ZxError } from "../../channel/index.js";
import { currentThread, doubles, SUPERVISOR, SUPERVISOR_FAILED, sharedWords } from "./memory.js";

/** Names one buffer of one VMO. */
export interface BufferId {
  readonly koid: number;
  /** Where the VMO's record has its koid. The VMO is gone once another number stands there. */
  readonly address: number;
  /** Counts the tries to give the VMO a buffer, since a thread can die after it has sent one. The last try counts. */
  readonly attempt: number;
}

interface Kept {
  readonly id: BufferId;
  readonly buffer: SharedArrayBuffer;
}

type Request =
  | ({ readonly kind: "keep" } & Kept)
  | { readonly kind: "fetch"; readonly id: BufferId; readonly answered: Int32Array<SharedArrayBuffer> }
  | { readonly kind: "drop"; readonly koid: number };

/** How often a thread that waits for a buffer checks that the supervisor still runs. */
const SUPERVISOR_CHECK_MS = 100;

let sendToSupervisor: (port: MessagePort) => void;
let port: MessagePort | undefined;

/** Says how this thread gets a port to the supervisor, which must pass it to `serveBuffers`. Few threads need one. */
export function connectBufferStore(send: (port: MessagePort) => void): void {
  sendToSupervisor = send;
}

function post(request: Request): MessagePort {
  if (port === undefined) {
    const { port1, port2 } = new (process.getBuiltinModule("node:worker_threads").MessageChannel)();
    sendToSupervisor(port2);
    port = port1;
  }
  port.postMessage(request);
  return port;
}

/** Must come before another thread can see that the VMO has this buffer. The message outlives this thread. */
export function keepBuffer(id: BufferId, buffer: SharedArrayBuffer): void {
  post({ kind: "keep", id, buffer });
}

/** Blocks for the supervisor's answer, which needs no event loop on this thread. The caller must hold the VMO. */
export function fetchBuffer(id: BufferId): SharedArrayBuffer {
  const { receiveMessageOnPort } = process.getBuiltinModule("node:worker_threads");
  const answered = new Int32Array(new SharedArrayBuffer(4));
  for (;;) {
    Atomics.store(answered, 0, 0);
    const answers = post({ kind: "fetch", id, answered });
    while (Atomics.wait(answered, 0, 0, SUPERVISOR_CHECK_MS) === "timed-out") {
      if (Atomics.load(sharedWords, SUPERVISOR_FAILED) === 0) continue;
      throw new ZxError(Status.INTERNAL, "cannot reach a mapped VMO: the thread that keeps their memory has failed");
    }
    // There is no buffer yet if the supervisor took this request before the one that brings it.
    const buffer = receiveMessageOnPort(answers)?.message as SharedArrayBuffer | undefined;
    if (buffer !== undefined) return weighForCollector(buffer);
  }
}

/** The VMO's last reference has closed. */
export function dropBuffer(koid: number): void {
  if (currentThread === SUPERVISOR) kept.delete(koid);
  else post({ kind: "drop", koid });
}

/** The supervisor's buffers, by koid. */
const kept = new Map<number, Kept>();

/** On the supervisor: answers one thread's requests until that thread ends. */
export function serveBuffers(client: MessagePort): void {
  client.on("message", (request: Request) => {
    if (request.kind === "drop") {
      kept.delete(request.koid);
      return;
    }
    const { id } = request;
    const known = kept.get(id.koid);
    if (request.kind === "fetch") {
      client.postMessage(known?.id.attempt === id.attempt ? known.buffer : undefined);
      Atomics.store(request.answered, 0, 1);
      Atomics.notify(request.answered, 0);
    } else if (isAlive(id) && id.attempt > (known?.id.attempt ?? 0)) {
      kept.set(id.koid, { id, buffer: weighForCollector(request.buffer) });
    }
  });
}

/** On the supervisor: drops the buffers of VMOs whose last holder died before it could say so. */
export function dropDeadBuffers(): void {
  for (const [koid, { id }] of kept) if (!isAlive(id)) kept.delete(koid);
}

function isAlive({ koid, address }: BufferId): boolean {
  return doubles[address / 2] === koid;
}
