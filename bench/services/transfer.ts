// No library: an ArrayBuffer is transferred by bare postMessage.
import type { Worker } from "node:worker_threads";
import type { StartService } from "./service.js";

export const start: StartService = ({ create }) => ({
  valueIn: (reply) => reply,
  lend(size) {
    let bytes = new Uint8Array(size);
    let answer: (bytes: Uint8Array) => void;
    const worker = (create() as Worker).on("message", (returned) => {
      bytes = returned;
      answer(bytes);
    });
    return () =>
      new Promise((resolve) => {
        answer = resolve;
        worker.postMessage(bytes, [bytes.buffer]);
      });
  },
});
