// A floor for the peers: a string to a worker and back, with no library.
import { workerData } from "node:worker_threads";
import { type Contestant, identity } from "./contestant.js";
import { portToWorker } from "./transports.js";

workerData?.on("message", (text: string) => workerData.postMessage(text));

export const contestant: Contestant<(text: string) => Promise<string>> = {
  connect() {
    const port = portToWorker(import.meta.url);
    const waiting: ((text: string) => void)[] = [];
    port.on("message", (text) => waiting.shift()?.(text));
    return (text) =>
      new Promise((resolve) => {
        waiting.push(resolve);
        port.postMessage(text);
      });
  },
  echo: (echo, text) => echo(text),
  textOf: identity,
};
