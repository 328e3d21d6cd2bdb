import { setImmediate as turn } from "node:timers/promises";

/** The bytes that this thread's live objects and buffers take. */
export async function liveHeap(): Promise<number> {
  if (!globalThis.gc) throw new Error("Run node with --expose-gc");
  // Finalizers run between turns, and free more.
  for (let pass = 0; pass < 3; pass++) {
    await turn();
    globalThis.gc();
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
