import { parentPort } from "node:worker_threads";
import { RpcSession, type RpcStub, RpcTarget, type RpcTransport } from "capnweb";
import type { Value } from "../cases/values.js";
import { type Contestant, identity } from "./contestant.js";
import { portWire, startWorker, type Wire } from "./wires.js";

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

class Transport implements RpcTransport {
  readonly #queue: string[] = [];
  #waiting: ((text: string) => void) | undefined;
  send: (text: string) => void = identity;

  deliver(text: string): void {
    const waiting = this.#waiting;
    this.#waiting = undefined;
    if (waiting) waiting(text);
    else this.#queue.push(text);
  }

  receive(): Promise<string> {
    const text = this.#queue.shift();
    if (text !== undefined) return Promise.resolve(text);
    return new Promise((resolve) => {
      this.#waiting = resolve;
    });
  }
}

function over(wire: Wire): Transport {
  const transport = new Transport();
  transport.send = (text) => wire.send(text);
  wire.receive = (text) => transport.deliver(text);
  return transport;
}

/** `receive` gives a promise, which already takes the message off the writer's stack, so no wire is needed. */
function local(): Transport {
  const [near, far] = [new Transport(), new Transport()];
  near.send = (text) => far.deliver(text);
  far.send = (text) => near.deliver(text);
  new RpcSession(far, new Api());
  return near;
}

if (parentPort) new RpcSession(over(portWire(parentPort)), new Api());

export const contestant: Contestant<RpcStub<Api>> = {
  connect: (place) =>
    new RpcSession<Api>(place === "local" ? local() : over(portWire(startWorker(import.meta.url)))).getRemoteMain(),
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
