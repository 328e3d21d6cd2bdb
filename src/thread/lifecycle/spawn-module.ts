import { tap } from "../../binding/index.js";
import { type Handle, Status, ZxError } from "../../channel/index.js";
import { freeThread } from "../idle/worker-states.js";
import { BUILD_ID } from "../join/build-id.js";
import type { Job, StartHandle, WorkerSettings } from "../join/messages.js";
import { moveReference } from "../objects/records.js";
import { releaseAll } from "../objects/release.js";
import { sendHandles } from "../objects/transfer.js";
import { claimThread, type ThreadId } from "../wake/thread-table.js";
import { joinThreads } from "./root-thread.js";
import {
  checkArgs,
  checkHandles,
  handleOf,
  kindOf,
  type SpawnOptions,
  type ThreadHandle,
  toModuleUrl,
  toName,
  toResourceLimits,
} from "./spawn-options.js";
import { SpawnedThread } from "./spawned-thread.js";

/**
 * As `spawn`. With `notTakenMessage`, the module needs no default export and calls `takeStart` instead. If its thread
 * runs out of work before that, it fails with this message. The caller reports failures: none is printed.
 */
export function spawnModule(module: URL | string, options: SpawnOptions, notTakenMessage?: string): SpawnedThread {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    closeAll(options);
    throw new ZxError(Status.INVALID_ARGS, "cannot spawn: the options must be an object, such as { handles, args }");
  }
  const { handles = [], args } = options;
  try {
    const url = toModuleUrl(module);
    const name = toName(options.name, url);
    const resourceLimits = toResourceLimits(options.resourceLimits);
    checkHandles(handles);
    checkArgs(args);
    const trace = tap?.forThread(name);
    return start(
      handles,
      { moduleUrl: url.href, args, notTakenMessage, trace, parentUrl: import.meta.url, buildId: BUILD_ID },
      { name, resourceLimits, env: { ...process.env }, execArgv: process.execArgv },
    );
  } catch (error) {
    closeAll(handles);
    if ((error as Error | undefined)?.name !== "DataCloneError") throw error;
    throw new ZxError(Status.INVALID_ARGS, `cannot spawn: \`args\` cannot be copied: ${(error as Error).message}`, {
      cause: error,
    });
  }
}

function start(
  items: readonly ThreadHandle[],
  job: Omit<Job, "id" | "handles">,
  settings: WorkerSettings,
): SpawnedThread {
  const parent = joinThreads();
  const id = claimThread(parent.serial);
  try {
    return new SpawnedThread(parent, { ...job, id, handles: items.map((item) => give(item, id)) }, settings);
  } catch (error) {
    releaseAll(id.index);
    freeThread(id.index);
    throw error;
  }
}

/** The child holds the handle from now on, so it closes however early the child fails. */
function give(item: ThreadHandle, child: ThreadId): StartHandle {
  let reference = 0;
  const handle = (handleOf(item) as Handle).move("given to a thread");
  try {
    sendHandles([handle], ([sent]) => {
      reference = sent as number;
      moveReference(reference, child.index);
    });
  } finally {
    handle.close();
  }
  return { reference, kind: kindOf(item) };
}

function closeAll(items: unknown): void {
  for (const item of Array.isArray(items) ? items : [items]) handleOf(item)?.close();
}
