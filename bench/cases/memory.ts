import assert from "node:assert/strict";
import { setFlagsFromString } from "node:v8";
import { inLanes } from "./batches.js";
import { loadContestant, workload } from "./calls.js";
import { liveHeap } from "./heap.js";
import type { Figures, Place } from "./job.js";

const LANES = 100;

// Dropping the bytecode of functions that ran only at the start would hide as much growth.
setFlagsFromString("--no-flush-bytecode");

/** The bytes of a connection, both ends together, that has made one call. */
export async function weighIdle(name: string, ms: number): Promise<Figures> {
  const { connect, echo, textOf } = await loadContestant(name);
  const count = ms === 0 ? 10 : 5000;
  const kept: unknown[] = [];
  const add = async (): Promise<number> => {
    for (let i = 0; i < count; i++) {
      const connection = connect("local", false);
      assert.equal(textOf(await echo(connection, "hello")), "hello");
      kept.push(connection);
    }
    return liveHeap();
  };
  // The first lot pays for compiled code and pools.
  const before = await add();
  const after = await add();
  for (const connection of kept) assert.equal(textOf(await echo(connection, "still")), "still");
  return { bytes: (after - before) / count };
}

/** The bytes that an operation leaves behind in the heaps of both threads and in shared memory, once warm. */
export async function weighGrowth(place: Place, work: "echo" | "open", ms: number): Promise<Figures> {
  const { contestant } = await import("../calls/zirconia.js");
  const { sharedMemoryUsage } = await import("zirconia/thread");
  const client = contestant.connect(place, true);
  const batch = inLanes(await workload(contestant, client, { kind: "calls", place, work, text: "5b" }), LANES);
  const count = ms === 0 ? 1 : work === "echo" ? 10_000 : 2000;
  const runAndWeigh = async (): Promise<number> => {
    await batch(count);
    const remote = place === "local" ? 0 : (await client.weigh()).size + sharedMemoryUsage().used;
    return remote + (await liveHeap());
  };
  const before = await runAndWeigh();
  return { bytes: ((await runAndWeigh()) - before) / (count * LANES) };
}
