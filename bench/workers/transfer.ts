import { parentPort } from "node:worker_threads";
import { touch } from "./work.js";

parentPort?.on("message", (bytes: Uint8Array<ArrayBuffer>) => {
  touch(bytes);
  parentPort?.postMessage(bytes, [bytes.buffer]);
});
