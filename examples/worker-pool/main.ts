// A pool of workers behind one protocol, with a blocking and an asynchronous caller.
import { bindClient, bindSyncClient, createEndpoints } from "zirconia";
import { spawn } from "zirconia/thread";
import { Primes } from "./gen/examples.primes.js";

const first = createEndpoints(Primes);
const second = createEndpoints(Primes);
const pool = spawn(new URL("./pool.ts", import.meta.url), {
  handles: [first.serverEnd, second.serverEnd],
  args: { size: 2 },
});

// No need to wait for the pool: the request is queued until it has started.
const blocking = bindSyncClient(Primes, first.clientEnd);
console.log(`Blocking: ${blocking.count({ start: 0, end: 1_000_000 }).count} primes below 1000000`);
blocking.$.close();

const primes = bindClient(Primes, second.clientEnd);
const ends = [100, 10_000];
const replies = await Promise.all(ends.map((end) => primes.count({ start: 0, end })));
for (const [index, { count }] of replies.entries()) console.log(`Asynchronous: ${count} primes below ${ends[index]}`);
primes.$.close();

console.log(`The pool has ${(await pool.exited).reason}`);
