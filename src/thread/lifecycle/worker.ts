// What a spawned thread runs.
import { ClientEnd, ServerEnd } from "../../binding/index.js";
import type { Channel, Handle } from "../../channel/index.js";
import { receiveHandle } from "../objects/transfer.js";
import { rouse } from "../wake/doorbell.js";
import { heldObjects } from "../wake/held-objects.js";
import { rest } from "../wake/keep-alive.js";
import { markFinished } from "../wake/thread-table.js";
import { importModule } from "./import-module.js";
import type { StartHandle, WorkerData } from "./messages.js";
import { writeOutputDirectly } from "./output.js";
import { connectWorker, type Link } from "./supervisor-port.js";

const { nextTick } = process;

export function main(data: WorkerData): void {
  writeOutputDirectly();
  const link = connectWorker(data);
  let hasReturned = false;
  process.on("beforeExit", () => {
    if (awaitsOtherThreads(link, hasReturned)) rest();
    else if (hasReturned) markFinished();
    else throw new Error(`${data.moduleUrl} awaits a promise that nothing is left to settle`);
  });
  // Takes the thread off its doorbell, so that no ring reaches an event loop that is being torn down.
  process.on("exit", () => rouse(data.id.index));
  run(data)
    .catch((error: unknown) =>
      // An exception ends the thread whatever the policy for unhandled rejections is.
      nextTick(() => {
        throw error;
      }),
    )
    .finally(() => {
      hasReturned = true;
    });
}

async function run({ moduleUrl, handles, args, trace }: WorkerData): Promise<void> {
  if (trace !== undefined) (await import(trace.module)).joinTrace(trace.data);
  const received = handles.map(present);
  const { default: start } = await importModule(moduleUrl);
  if (typeof start !== "function") {
    throw new TypeError(`${moduleUrl} must have a function as its default export, to be called with (handles, args)`);
  }
  await start(received, args);
}

function present({ reference, kind }: StartHandle): Handle | ClientEnd | ServerEnd {
  const handle = receiveHandle(reference);
  if (kind === "handle") return handle;
  return kind === "client" ? new ClientEnd(handle as Channel) : new ServerEnd(handle as Channel);
}

/** Once the default export has returned, a client with no call in flight and no listener is no reason to stay. */
function awaitsOtherThreads(link: Link, hasReturned: boolean): boolean {
  for (const child of link.children.values()) if (child.isWatched) return true;
  for (const object of heldObjects()) {
    if ((hasReturned ? object.isAwaited : object.isObserved) && object.state.localPeer() === undefined) return true;
  }
  return false;
}
