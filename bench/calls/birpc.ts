import { parentPort } from "node:worker_threads";
import { type BirpcReturn, createBirpc } from "birpc";
import { type Contestant, identity } from "./contestant.js";
import { localWire, portWire, startWorker, type Wire } from "./wires.js";

const functions = { echo: identity<unknown> };
type Rpc = BirpcReturn<typeof functions, typeof functions, false>;

function attach(wire: Wire): Rpc {
  return createBirpc<typeof functions, typeof functions, false>(functions, {
    post: (text) => wire.send(text),
    on(receive) {
      wire.receive = receive;
    },
    serialize: JSON.stringify,
    deserialize: JSON.parse,
    // No timer for each call, and no Proxy that makes two closures for each.
    timeout: -1,
    proxify: false,
  });
}

if (parentPort) attach(portWire(parentPort));

export const contestant: Contestant<Rpc> = {
  connect: (place) => attach(place === "local" ? localWire(attach) : portWire(startWorker(import.meta.url))),
  echo: (rpc, text) => rpc.$call("echo", text),
  textOf: identity,
  mirror: (rpc, value) => rpc.$call("echo", value),
  close: (rpc) => rpc.$close(),
};
