// Several copies of the runtime on one shared buffer, which take turns on the test's thread. That makes each race exact.
import { vi } from "vitest";

export const MIB = 2 ** 20;

async function loadRuntime() {
  vi.resetModules();
  const memory = await import("../../../src/thread/memory/memory.js");
  return {
    memory,
    ...(await import("../../../src/channel/index.js")),
    ...(await import("../../../src/thread/memory/buffer-store.js")),
    ...(await import("../../../src/thread/memory/heap.js")),
    ...(await import("../../../src/thread/memory/transaction.js")),
    ...(await import("../../../src/thread/objects/message-block.js")),
    ...(await import("../../../src/thread/objects/queue.js")),
    ...(await import("../../../src/thread/objects/records.js")),
    ...(await import("../../../src/thread/objects/release.js")),
    ...(await import("../../../src/thread/objects/transfer.js")),
    ...(await import("../../../src/thread/wake/held-objects.js")),
    ...(await import("../../../src/thread/wake/thread-table.js")),
    ...(await import("../../../src/thread/wake/wake-keys.js")),
  };
}

/** A worker on the memory that the test's own copy of the runtime has made. */
export async function simulateWorker(buffer: SharedArrayBuffer, claim: () => { index: number }) {
  const runtime = await loadRuntime();
  const { index } = claim();
  runtime.memory.attachMemory(buffer, index);
  runtime.setNextKoid(index * 2 ** 40);
  return { ...runtime, index };
}

/** Does what a thread's listener does when it is woken. */
export function deliverWakes({ takeWakeKeys, notifyObjects, notifyAllObjects, ALL_OBJECTS_KEY }) {
  takeWakeKeys((key) => (key === ALL_OBJECTS_KEY ? notifyAllObjects() : notifyObjects(key)));
}
