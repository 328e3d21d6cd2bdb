// A floor for the peers: a string to a worker and back, with no library.
import { parentPort } from "node:worker_threads";
import { type Contestant, identity } from "./contestant.js";
import { portWire, startWorker } from "./wires.js";

parentPort?.on("message", (text) => parentPort?.postMessage(text));

export const contestant: Contestant<(text: string) => Promise<string>> = {
  connect() {
    const wire = portWire(startWorker(import.meta.url));
    const waiting: ((text: string) => void)[] = [];
    wire.receive = (text) => waiting.shift()?.(text);
    return (text) =>
      new Promise((resolve) => {
        waiting.push(resolve);
        wire.send(text);
      });
  },
  echo: (echo, text) => echo(text),
  textOf: identity,
};
