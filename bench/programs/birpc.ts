import { Worker } from "node:worker_threads";
import { createBirpc } from "birpc";

const worker = new Worker(new URL("./birpc-worker.js", import.meta.url));
const rpc = createBirpc<{ echo(value: string): string }>(
  {},
  { post: (message) => worker.postMessage(message), on: (receive) => worker.on("message", receive), timeout: -1 },
);
for (let i = 0; i < Number(process.argv[2]); i++) {
  const value = `n${i}`;
  if ((await rpc.echo(value)) !== value) throw new Error("Wrong reply");
}
await worker.terminate();
