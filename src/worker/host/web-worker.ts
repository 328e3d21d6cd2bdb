// A Web Worker, from both sides.
import { openLink } from "../../link/index.js";
import type { Host, HostSettings, KeepAlive, Parent } from "./host.js";
import { linkToWorker, PostedArgs } from "./worker-link.js";

/** A browser cannot tell a worker that is still loading from one that will never call `serve`. */
const DEFAULT_START_TIMEOUT_MS = 30_000;

/** A page lives until it is closed. */
const NO_KEEP_ALIVE: KeepAlive = { hold: () => undefined, release: () => undefined };

/** A Worker of a browser or of Node. */
export interface WorkerLike {
  /** Sends a message to the worker. */
  postMessage(message: unknown, transfer: never[]): void;
  /** Stops the worker. */
  terminate(): unknown;
}

interface WorkerScope {
  postMessage(message: unknown, transfer: never[]): void;
  addEventListener(event: "message", listener: (event: { data: unknown }) => void): void;
  close(): void;
}

export function isWorker(value: unknown): value is WorkerLike {
  const { postMessage, terminate } = (value ?? {}) as Partial<WorkerLike>;
  return typeof postMessage === "function" && typeof terminate === "function";
}

export function webWorkerHost(worker: WorkerLike, settings: HostSettings): Host {
  const link = linkToWorker(worker, { ...settings, startTimeout: settings.startTimeout ?? DEFAULT_START_TIMEOUT_MS });
  const kill = (): void => void worker.terminate();
  // A Web Worker goes on after an uncaught error, but its link does not.
  return { control: link.channel, keepAlive: NO_KEEP_ALIVE, ended: link.closed.then(kill), kill };
}

/** Undefined unless this is a Web Worker. */
export function connectToPage(): Parent | undefined {
  if (!("DedicatedWorkerGlobalScope" in globalThis)) return undefined;
  const scope = globalThis as unknown as WorkerScope;
  const args = new PostedArgs();
  scope.addEventListener("message", ({ data }) => args.receive(data));
  const link = openLink(scope);
  return {
    control: link.channel,
    endsWhenIdle: false,
    readArgs: () => args.value,
    exit(): void {
      link.close();
      scope.close();
    },
  };
}
