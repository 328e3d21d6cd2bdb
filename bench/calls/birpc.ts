import { type MessagePort, workerData } from "node:worker_threads";
import { type BirpcReturn, type ChannelOptions, createBirpc } from "birpc";
import { type Contestant, identity } from "./contestant.js";
import { portToWorker, Wire } from "./transports.js";

const functions = { echo: identity<unknown> };
type Rpc = BirpcReturn<typeof functions, typeof functions, false>;

/** With no timer for each call, and no Proxy that makes two closures for each. */
function create({ post, on, serialize = identity, deserialize = identity }: ChannelOptions): Rpc {
  const options = { post, on, serialize, deserialize, timeout: -1, proxify: false } as const;
  return createBirpc<typeof functions, typeof functions, false>(functions, options);
}

function overWire(wire: Wire): Rpc {
  return create({
    post: (text) => wire.send(text),
    on(receive) {
      wire.receive = receive;
    },
    serialize: JSON.stringify,
    deserialize: JSON.parse,
  });
}

function overPort(port: MessagePort): Rpc {
  return create({ post: (message) => port.postMessage(message), on: (receive) => void port.on("message", receive) });
}

if (workerData) overPort(workerData);

export const contestant: Contestant<Rpc> = {
  connect: (place) => (place === "local" ? overWire(Wire.to(overWire)) : overPort(portToWorker(import.meta.url))),
  echo: (rpc, text) => rpc.$call("echo", text),
  textOf: identity,
  mirror: (rpc, value) => rpc.$call("echo", value),
  close: (rpc) => rpc.$close(),
};
