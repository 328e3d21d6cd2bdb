import { MessageChannel, type MessagePort, workerData } from "node:worker_threads";
import { type Endpoint, expose, proxy, type Remote, releaseProxy, transfer, wrap } from "comlink";
import { type Contestant, identity } from "./contestant.js";
import { portToWorker, Wire } from "./transports.js";

const inner = proxy({ echo: identity<string> });
const api = {
  echo: identity<unknown>,
  give(text: string, port: MessagePort): string {
    port.close();
    return text;
  },
  open: (): typeof inner => inner,
};

type Listener = (event: { data: unknown }) => void;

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
      wire.receive = (text) => (listener as Listener)({ data: JSON.parse(text) });
    },
    removeEventListener() {
      wire.receive = identity;
    },
  };
}

/** Like comlink's Node adapter, it spares the port from making a DOM event of each message. */
function portEndpoint(port: MessagePort): Endpoint {
  return {
    postMessage: (message, transfers) => port.postMessage(message, transfers as MessagePort[]),
    addEventListener: (_, listener) => port.on("message", (data) => (listener as Listener)({ data })),
    removeEventListener: () => port.removeAllListeners("message"),
  };
}

if (workerData) expose(api, portEndpoint(workerData));

function endpointTo(isLocal: boolean, withHandles: boolean): Endpoint {
  if (!isLocal) return portEndpoint(portToWorker(import.meta.url));
  if (!withHandles) return jsonEndpoint(Wire.to((wire) => expose(api, jsonEndpoint(wire))));
  const { port1, port2 } = new MessageChannel();
  expose(api, portEndpoint(port2));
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
