// What birpc and comlink run over: each host's own messages, with its default serialisation.
import type { Endpoint as ComlinkEndpoint } from "comlink";

export interface Port {
  post(message: unknown): void;
  on(receive: (message: unknown) => void): void;
}

/** The members that we use of a Worker, a MessagePort, a child process or its `process`. */
interface Endpoint {
  send?(message: unknown): void;
  postMessage(message: unknown): void;
  on?(event: "message", listener: (message: unknown) => void): void;
  addEventListener(event: "message", listener: (event: { data: unknown }) => void): void;
}

export function portOf(target: object): Port {
  const endpoint = target as Endpoint;
  return {
    post: (message) => (endpoint.send ? endpoint.send(message) : endpoint.postMessage(message)),
    on(receive) {
      if (endpoint.on) endpoint.on("message", receive);
      else endpoint.addEventListener("message", ({ data }) => receive(data));
    },
  };
}

export function portToParent(): Port {
  if (typeof process === "undefined") return portOf(globalThis);
  return portOf(process.getBuiltinModule("node:worker_threads").parentPort ?? process);
}

/** The port as comlink wants it. comlink adds a single listener, and here never removes it. */
export function comlinkEndpoint({ post, on }: Port): ComlinkEndpoint {
  return {
    postMessage: post,
    addEventListener: (_, listener) => on((data) => (listener as (event: object) => void)({ data })),
    removeEventListener: () => undefined,
  };
}
