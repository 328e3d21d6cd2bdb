// Transports for the peers. They carry JSON text, which Node moves faster than it clones objects.
import { type MessagePort, Worker } from "node:worker_threads";

export interface Wire {
  send(text: string): void;
  receive: (text: string) => void;
}

const resolved = Promise.resolve();
const ignore = (): void => {};

class LocalWire implements Wire {
  peer: Wire = this;
  receive: (text: string) => void = ignore;

  send(text: string): void {
    // Cheaper than queueMicrotask, which makes an async resource.
    resolved.then(() => this.peer.receive(text));
  }
}

/** A wire to a server on this thread. */
export function localWire(serve: (wire: Wire) => void): Wire {
  const [near, far] = [new LocalWire(), new LocalWire()];
  near.peer = far;
  far.peer = near;
  serve(far);
  return near;
}

export function portWire(port: MessagePort | Worker): Wire {
  const wire: Wire = { send: (text) => port.postMessage(text), receive: ignore };
  port.on("message", (text) => wire.receive(text));
  return wire;
}

/** Runs a contestant's own module as its server. */
export function startWorker(url: string, workerData?: unknown, transferList: MessagePort[] = []): Worker {
  return new Worker(new URL(url), { workerData, transferList });
}
