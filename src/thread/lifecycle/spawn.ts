import { tap } from "../../binding/index.js";
import { type Handle, Status, ZxError } from "../../channel/index.js";
import { moveReference } from "../objects/records.js";
import { releaseAll } from "../objects/release.js";
import { sendHandles } from "../objects/transfer.js";
import { claimThread, freeThread, markKilled, markWatched, type ThreadId } from "../wake/thread-table.js";
import { reviveError, type ThreadExit } from "./exit.js";
import type { ExitReport, SpawnRequest, StartHandle } from "./messages.js";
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
import { connect, type Link } from "./supervisor-port.js";

/** A thread that `spawn` has started. Disposing of it kills it. */
export interface Thread extends AsyncDisposable {
  /** What errors and debuggers call it. */
  readonly name: string;
  /** Resolves once the thread has ended and its handles have closed. It never rejects. */
  readonly exited: Promise<ThreadExit>;
  /** Stops the thread wherever it is, unless it has ended, and gives `exited`. It works while the caller blocks. */
  kill(): Promise<ThreadExit>;
}

/**
 * Runs a JavaScript or TypeScript module on a new thread, and calls its default export with `(handles, args)`. The
 * handles' peers can be used at once. The thread ends when that call has returned and nothing is left to wait for.
 */
export function spawn(module: URL | string, options: SpawnOptions = {}): Thread {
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
    return start(handles, { name, trace, moduleUrl: url.href, args, resourceLimits, env: { ...process.env } });
  } catch (error) {
    closeAll(handles);
    if (!(error instanceof DOMException && error.name === "DataCloneError")) throw error;
    throw new ZxError(Status.INVALID_ARGS, `cannot spawn: \`args\` cannot be copied: ${error.message}`, {
      cause: error,
    });
  }
}

function start(items: readonly ThreadHandle[], settings: Omit<SpawnRequest, "kind" | "id" | "handles">): Thread {
  const link = connect();
  const id = claimThread(link.serial);
  try {
    link.request({ kind: "spawn", id, handles: items.map((item) => give(item, id)), ...settings });
  } catch (error) {
    releaseAll(id.index);
    freeThread(id.index);
    throw error;
  }
  const thread = new SpawnedThread(link, id, settings.name);
  link.children.set(id.serial, thread);
  return thread;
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

class SpawnedThread implements Thread {
  readonly name: string;
  isWatched = false;
  readonly #link: Link;
  readonly #id: ThreadId;
  readonly #exit: Promise<ThreadExit>;
  #settle: ((exit: ThreadExit) => void) | undefined;

  constructor(link: Link, id: ThreadId, name: string) {
    this.name = name;
    this.#link = link;
    this.#id = id;
    this.#exit = new Promise((resolve) => {
      this.#settle = resolve;
    });
  }

  get exited(): Promise<ThreadExit> {
    this.isWatched = true;
    markWatched(this.#id);
    return this.#exit;
  }

  kill(): Promise<ThreadExit> {
    if (this.#settle !== undefined) {
      this.#link.request({ kind: "kill", id: this.#id });
      markKilled(this.#id);
    }
    return this.exited;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.kill();
  }

  ended({ reason, code, error }: ExitReport): void {
    this.#settle?.(error === undefined ? { reason, code } : { reason, code, error: reviveError(error) });
    this.#settle = undefined;
  }
}
