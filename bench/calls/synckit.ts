import { isMainThread } from "node:worker_threads";
import { createSyncFn, runAsWorker } from "synckit";
import { type Contestant, identity } from "./contestant.js";

if (!isMainThread) runAsWorker(identity);

export const contestant: Contestant<(text: string) => unknown> = {
  connect: () => createSyncFn(import.meta.url),
  echo: (echo, text) => echo(text),
  textOf: identity,
};
