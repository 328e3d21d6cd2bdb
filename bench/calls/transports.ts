// What the peers run over. Within a thread, JSON text handed over by microtask is several times faster than a
// MessagePort. Between threads, structured clone is as fast as JSON for short messages, and faster for long ones.
import { MessageChannel, type MessagePort, Worker } from "node:worker_threads";

const resolved = Promise.resolve();
const ignore = (): void => {};

export class Wire {
  #peer: Wire = this;
  receive: (text: string) => void = ignore;

  /** A wire to a server on this thread. */
  static to(serve: (wire: Wire) => void): Wire {
    const [near, far] = [new Wire(), new Wire()];
    near.#peer = far;
    far.#peer = near;
    serve(far);
    return near;
  }

  send(text: string): void {
    // Cheaper than queueMicrotask, which makes an async resource.
    resolved.then(() => this.#peer.receive(text));
  }
}

/** Runs a contestant's own module in a worker, which finds the other port in `workerData`. */
export function portToWorker(url: string): MessagePort {
  const { port1, port2 } = new MessageChannel();
  new Worker(new URL(url), { workerData: port2, transferList: [port2] });
  return port1;
}
