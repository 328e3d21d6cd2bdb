import { MessageChannel, type MessagePort, parentPort, workerData } from "node:worker_threads";
import { type Endpoint, expose, proxy, type Remote, releaseProxy, transfer, wrap } from "comlink";
import { type Contestant, identity } from "./contestant.js";
import { localWire, portWire, startWorker, type Wire } from "./wires.js";

const inner = proxy({ echo: identity<string> });
const api = {
  echo: identity<unknown>,
  give(text: string, port: MessagePort): string {
    port.close();
    return text;
  },
  open: (): typeof inner => inner,
};

interface Connection {
  readonly remote: Remote<typeof api>;
  /** Kept, since each property access makes a Proxy. */
  readonly echo: (value: unknown) => Promise<unknown>;
}

/** Faster than a MessagePort, but it cannot carry one. comlink adds a single listener to an endpoint. */
function jsonEndpoint(wire: Wire): Endpoint {
  return {
    postMessage: (message) => wire.send(JSON.stringify(message)),
    addEventListener(_, listener) {
      wire.receive = (text) => (listener as (event: object) => void)({ data: JSON.parse(text) });
    },
    removeEventListener() {
      wire.receive = identity;
    },
  };
}

/** Node's ports are event targets, so they need no adapter. */
const portEndpoint = (port: MessagePort): Endpoint => port as unknown as Endpoint;
const serve = (wire: Wire): void => expose(api, jsonEndpoint(wire));

if (workerData) expose(api, portEndpoint(workerData));
else if (parentPort) serve(portWire(parentPort));

function endpointTo(isLocal: boolean, withHandles: boolean): Endpoint {
  if (!withHandles) return jsonEndpoint(isLocal ? localWire(serve) : portWire(startWorker(import.meta.url)));
  const { port1, port2 } = new MessageChannel();
  if (isLocal) expose(api, portEndpoint(port2));
  else startWorker(import.meta.url, port2, [port2]);
  return portEndpoint(port1);
}

export const contestant: Contestant<Connection> = {
  connect(place, withHandles) {
    const remote = wrap<typeof api>(endpointTo(place === "local", withHandles));
    return { remote, echo: remote.echo };
  },
  echo: ({ echo }, text) => echo(text),
  textOf: identity,
  mirror: ({ echo }, value) => echo(value),
  async give({ remote }, text) {
    const { port1, port2 } = new MessageChannel();
    const reply = await remote.give(text, transfer(port2, [port2]));
    port1.close();
    return reply;
  },
  async open({ remote }, text) {
    const opened = await remote.open();
    const reply = await opened.echo(text);
    opened[releaseProxy]();
    return reply;
  },
  close: ({ remote }) => remote[releaseProxy](),
};
