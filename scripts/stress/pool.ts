// A pool takes small and large calls while its workers crash, exit and are killed. Each death must fail exactly the call
// that caused it, and no call may run twice.
import assert from "node:assert/strict";
import { extname } from "node:path";
import { FidlError } from "zirconia";
import { type PoolClient, startPool } from "zirconia/worker";
import { HANG_MS, type Random } from "./common.js";
import { Fate, Mirror } from "./gen/stress.pool.js";

const WORKER_MODULE = new URL(`./pool-worker${extname(import.meta.url)}`, import.meta.url);
const CALLS_PER_KILL = 200;
const MAX_LARGE_BYTES = 400_000;
const DEADLY_FATES = [Fate.CRASH, Fate.EXIT, Fate.SPIN, Fate.REPLY];

/** Runs a round of calls for each kill, until `deadline` on `performance.now()`. Gives a summary. */
export async function stressPool(kills: number, deadline: number, random: Random): Promise<string> {
  const runs = new Int32Array(new SharedArrayBuffer(4 * CALLS_PER_KILL));
  const options = { size: 3, maxQueue: 50, killOnAbort: true, args: runs, onError: (): void => undefined };
  await using pool = startPool(Mirror, WORKER_MODULE, options);
  let rounds = 0;
  for (; rounds < kills && (rounds === 0 || performance.now() < deadline); rounds++) {
    const watchdog = setTimeout(() => assert.fail("the pool hangs"), HANG_MS);
    const victim = random(CALLS_PER_KILL);
    const calls: Promise<void>[] = [];
    runs.fill(0);
    for (let id = 0; id < CALLS_PER_KILL; id++) {
      await pool.$.ready();
      const data = new Uint8Array(random(20) === 0 ? random(MAX_LARGE_BYTES) : random(100)).map((_, at) => at + id);
      if (id === victim) calls.push(killWorker(pool, runs, id, DEADLY_FATES[rounds % DEADLY_FATES.length] as Fate));
      else calls.push(checkCall(pool, id, random(50) === 0 ? Fate.THROW : Fate.REPLY, data));
    }
    await Promise.all(calls);
    assert.deepEqual([...new Set(runs)], [1], "a call has run twice, or not at all");
    clearTimeout(watchdog);
  }
  return `${rounds * CALLS_PER_KILL} calls and ${rounds} attempts to end a worker`;
}

async function checkCall(pool: PoolClient<Mirror>, id: number, fate: Fate, data: Uint8Array): Promise<void> {
  const reply = pool.reverse({ id, fate, data });
  if (fate === Fate.REPLY) assert.deepEqual(await reply, { id, data: data.toReversed() });
  else await assert.rejects(reply, { reason: "HANDLER_FAILURE", cause: new Error(`call ${id}`) });
}

/** A call that would reply is aborted as soon as it runs, so its worker may die in the middle of writing the reply. */
async function killWorker(pool: PoolClient<Mirror>, runs: Int32Array, id: number, fate: Fate): Promise<void> {
  const isAborted = fate === Fate.SPIN || fate === Fate.REPLY;
  const controller = new AbortController();
  const watcher = setInterval(() => isAborted && Atomics.load(runs, id) > 0 && controller.abort());
  try {
    // A small call with no signal may be sent ahead, with others behind it.
    const data = new Uint8Array(isAborted ? 10 * MAX_LARGE_BYTES : 0);
    await pool.reverse({ id, fate, data }, isAborted ? { signal: controller.signal } : undefined);
    assert.equal(fate, Fate.REPLY);
  } catch (error) {
    if (!(error instanceof FidlError)) throw error;
    assert.equal(error.reason, isAborted ? "ABORTED" : "PEER_CLOSED", error.message);
    if (fate === Fate.CRASH) assert.equal((error.cause as Error).message, `call ${id}`);
  } finally {
    clearInterval(watcher);
  }
}
