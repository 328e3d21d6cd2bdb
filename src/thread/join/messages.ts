// What passes between the supervisor and the other threads. An `error` is the text that `encodeError` gives.
import type { MessagePort, ResourceLimits } from "node:worker_threads";
import type { ThreadTrace } from "../../binding/index.js";
import type { ThreadId } from "../wake/thread-table.js";

export type HandleKind = "handle" | "client" | "server";

/** A handle that a new thread already holds, and the class to present it as. */
export interface StartHandle {
  readonly reference: number;
  readonly kind: HandleKind;
}

/** What a new thread is to run. */
export interface Job {
  readonly id: ThreadId;
  readonly moduleUrl: string;
  readonly handles: StartHandle[];
  readonly args: unknown;
  /** Set if the module calls `takeStart` in place of having a default export: the error for ending without that. */
  readonly notTakenMessage: string | undefined;
  /** Set if the parent is being traced. */
  readonly trace: ThreadTrace | undefined;
  /** The URL of the parent's copy of this package, or of the bundle that holds it. A CommonJS bundle has none. */
  readonly parentUrl: string | undefined;
  /** Tells builds apart, since two versions may lay out shared memory differently. The source has none. */
  readonly buildId: string | undefined;
}

/** The options of Node's `Worker` that a thread gets from its parent. */
export interface WorkerSettings {
  readonly name: string;
  readonly env: NodeJS.ProcessEnv;
  readonly execArgv: string[];
  readonly resourceLimits: ResourceLimits;
}

/** What is known of how a thread ended. */
export interface Ending {
  /** Undefined if the thread ran no exit listeners. */
  readonly code?: number | undefined;
  readonly error?: string | undefined;
  readonly isOutOfMemory?: boolean | undefined;
}

/** How far a thread had got when it ended. */
export interface Progress {
  readonly hasLoaded: boolean;
  /** The job's `notTakenMessage`, if the module has yet to call `takeStart`. */
  readonly notTakenMessage: string | undefined;
}

export type Request =
  /** From a parent: start this thread. */
  | { readonly kind: "start"; readonly job: Job; readonly settings: WorkerSettings }
  /** From the root: it has started this thread itself, and `port` leads to it. */
  | { readonly kind: "watch"; readonly id: ThreadId; readonly settings: WorkerSettings; readonly port: MessagePort }
  /** From the root: Node has told it that a thread which it started has ended. */
  | { readonly kind: "ended"; readonly id: ThreadId; readonly ending: Ending }
  /** From a parent, which has set the thread's KILLED flag. */
  | { readonly kind: "kill"; readonly id: ThreadId }
  /** From a worker, about itself. */
  | { readonly kind: "ending"; readonly ending: Ending; readonly progress: Progress }
  | { readonly kind: "cause"; readonly message: string; readonly error: string | undefined }
  /** From any thread, for the buffers of mapped VMOs. */
  | { readonly kind: "buffers"; readonly port: MessagePort };

/** From the supervisor to a parent, once the child's handles have closed. */
export interface ExitReport {
  readonly serial: number;
  readonly ending: Ending;
  readonly wasKilled: boolean;
  readonly hasFinished: boolean;
}

export interface SupervisorData {
  readonly memory: SharedArrayBuffer;
  /** Leads to the root. */
  readonly port: MessagePort;
  readonly bootScript: string;
}

export interface WorkerData {
  readonly memory: SharedArrayBuffer;
  /** Leads to the supervisor. */
  readonly port: MessagePort;
  readonly job: Job;
  /** Set if the worker could not be given all of its parent's flags, because some apply to the whole process. */
  readonly execArgv?: string[];
}
