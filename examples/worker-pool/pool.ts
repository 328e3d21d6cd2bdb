// Serves Primes by sharing each range among workers. It has a thread of its own, so its callers are free to block.
import { Binding, bindClient, type Client, createEndpoints, type Server, type ServerEnd } from "zirconia";
import { spawn } from "zirconia/thread";
import { Primes } from "./gen/examples.primes.js";

export default async function serve(serverEnds: ServerEnd<Primes>[], { size }: { size: number }): Promise<void> {
  const workers = Array.from({ length: size }, startWorker);
  const pool: Server<Primes> = {
    async count({ start, end }) {
      const boundary = (index: number): number => start + Math.floor(((end - start) * index) / size);
      const parts = workers.map((worker, index) => worker.count({ start: boundary(index), end: boundary(index + 1) }));
      return { count: (await Promise.all(parts)).reduce((sum, { count }) => sum + count, 0) };
    },
  };
  const bindings = serverEnds.map((serverEnd) => new Binding(Primes, pool).bind(serverEnd));
  await Promise.all(bindings.map((binding) => new Promise((resolve) => binding.once("close", resolve))));
  for (const worker of workers) worker.$.close();
}

function startWorker(): Client<Primes> {
  const { clientEnd, serverEnd } = createEndpoints(Primes);
  spawn(new URL("./worker.ts", import.meta.url), { handles: [serverEnd] });
  return bindClient(Primes, clientEnd);
}
