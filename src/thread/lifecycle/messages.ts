// What passes through ports, between the supervisor and the other threads.
import type { MessagePort, ResourceLimits } from "node:worker_threads";
import type { ThreadTrace } from "../../binding/index.js";
import type { ThreadId } from "../wake/thread-table.js";
import type { ErrorReport, ThreadExit } from "./exit.js";
import type { HandleKind } from "./spawn-options.js";

/** A handle that a new thread already holds, and how to present it. */
export interface StartHandle {
  readonly reference: number;
  readonly kind: HandleKind;
}

export interface SpawnRequest {
  readonly kind: "spawn";
  readonly id: ThreadId;
  readonly name: string;
  readonly moduleUrl: string;
  readonly handles: StartHandle[];
  readonly args: unknown;
  readonly env: NodeJS.ProcessEnv;
  readonly resourceLimits: ResourceLimits;
  /** Set if the parent is being traced. */
  readonly trace: ThreadTrace | undefined;
}

export type Request = SpawnRequest | { readonly kind: "kill"; readonly id: ThreadId };

export interface ExitReport {
  readonly serial: number;
  readonly reason: ThreadExit["reason"];
  readonly code: number;
  readonly error: ErrorReport | undefined;
}

export interface SupervisorData {
  readonly memory: SharedArrayBuffer;
  /** The root's line to the supervisor. */
  readonly port: MessagePort;
}

export interface WorkerData extends Pick<SpawnRequest, "id" | "moduleUrl" | "handles" | "args" | "trace"> {
  readonly memory: SharedArrayBuffer;
  /** The worker's line to the supervisor. */
  readonly port: MessagePort;
}
