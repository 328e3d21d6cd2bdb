import { parentPort } from "node:worker_threads";
import { createBirpc } from "birpc";

createBirpc(
  { echo: (value: string) => value },
  { post: (message) => parentPort?.postMessage(message), on: (receive) => parentPort?.on("message", receive) },
);
