// Shares a long count among a pool of threads.
import { startPool } from "zirconia/worker";
import { Primes } from "./gen/examples.primes.js";

const LIMIT = 1_000_000;
const STEP = 50_000;

// Workers start as the calls need them, up to one for each core. The end of this module closes them.
await using pool = startPool(Primes, new URL("./worker.js", import.meta.url));

const starts = Array.from({ length: LIMIT / STEP }, (_, index) => index * STEP);
const parts = await Promise.all(starts.map((start) => pool.count({ start, end: start + STEP })));
console.log(`${parts.reduce((sum, { count }) => sum + count, 0)} primes below ${LIMIT}, from ${parts.length} calls`);

// What a handler throws fails that call alone, and comes back as the cause.
await pool.count({ start: 9, end: 1 }).catch((error: Error) => console.log(`Refused: ${error.cause}`));
console.log(`${(await pool.count({ start: 0, end: 100 })).count} primes below 100`);
