import { workerData } from "node:worker_threads";
import { newMessagePortRpcSession, RpcSession, type RpcStub, RpcTarget, type RpcTransport } from "capnweb";
import type { Value } from "../cases/values.js";
import { type Contestant, identity } from "./contestant.js";
import { portToWorker } from "./transports.js";

class Api extends RpcTarget {
  echo(text: string): string {
    return text;
  }

  mirror(value: Value): Value {
    return value;
  }

  /** capnweb releases the stub when the call returns. */
  give(text: string, _stub: RpcTarget): string {
    return text;
  }

  open(): Api {
    return new Api();
  }
}

/** JSON text within a thread. The promise from `receive` already takes a message off its writer's stack. */
class Transport implements RpcTransport {
  readonly #queue: string[] = [];
  #waiting: ((text: string) => void) | undefined;
  peer: Transport = this;

  send(text: string): void {
    const waiting = this.peer.#waiting;
    this.peer.#waiting = undefined;
    if (waiting) waiting(text);
    else this.peer.#queue.push(text);
  }

  receive(): Promise<string> {
    const text = this.#queue.shift();
    if (text !== undefined) return Promise.resolve(text);
    return new Promise((resolve) => {
      this.#waiting = resolve;
    });
  }
}

function connectLocally(): RpcStub<Api> {
  const [near, far] = [new Transport(), new Transport()];
  near.peer = far;
  far.peer = near;
  new RpcSession(far, new Api());
  return new RpcSession<Api>(near).getRemoteMain();
}

if (workerData) newMessagePortRpcSession(workerData, new Api());

export const contestant: Contestant<RpcStub<Api>> = {
  connect: (place) =>
    place === "local" ? connectLocally() : newMessagePortRpcSession<Api>(portToWorker(import.meta.url)),
  echo: (api, text) => api.echo(text),
  textOf: identity,
  mirror: (api, value) => api.mirror(value),
  give: (api, text) => api.give(text, new Api()),
  async open(api, text) {
    // Pipelined, as ours is: one round trip.
    const opened = api.open();
    const reply = await opened.echo(text);
    opened[Symbol.dispose]();
    return reply;
  },
  close: (api) => api[Symbol.dispose](),
};
