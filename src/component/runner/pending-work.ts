// What an inline component has asked of Node and still waits for. On a thread of its own, the same things would keep its
// event loop running.
import { scopeOf } from "./scope.js";

const MIN_SWEEP = 64;
// Captured at load, so that a test which fakes timers does not keep real ones running.
const { clearTimeout } = globalThis;

/** The fields of Node's async resources that say whether they are done. No public interface tells that. */
interface Resource {
  readonly _destroyed?: boolean;
  readonly _handle?: Resource | null;
  readonly reading?: boolean;
  readonly onconnection?: unknown;
  readonly buffer?: unknown;
  readonly ondone?: unknown;
  hasRef?(): boolean | undefined;
}

interface ProcessInternals {
  _getActiveRequests?(): object[];
  _getActiveHandles?(): Resource[];
}

/** The jobs of node:crypto, by async id. Such a job looks the same before and after it has run. */
const cryptoJobs = new Map<number, PendingWork>();

/** To be called after the callback of any async resource. */
export function noteCallbackEnded(asyncId: number): void {
  if (cryptoJobs.size > 0) cryptoJobs.get(asyncId)?.forget(asyncId);
}

export class PendingWork {
  /** The resources that Node keeps no list of, by async id. */
  private readonly resources = new Map<number, [type: string, resource: Resource]>();
  /** Immediates run in order, so the last stands for all. */
  private lastImmediate: NodeJS.Immediate | undefined;
  private sweepAt = MIN_SWEEP;

  /** An immediate that has run or been cleared has no ref. */
  get hasImmediate(): boolean {
    return this.lastImmediate?.hasRef() === true;
  }

  /** Whether a timer, request, socket, process or worker of the component could still call back. */
  get hasTimerOrIo(): boolean {
    for (const [type, resource] of this.resources.values()) if (keepsRunning(type, resource)) return true;
    const { _getActiveRequests, _getActiveHandles } = process as ProcessInternals;
    const isOurs = (resource: unknown): boolean => scopeOf(resource)?.pendingWork === this;
    if (_getActiveRequests?.().some(isOurs)) return true;
    const handles = _getActiveHandles?.().map((owner) => owner._handle ?? owner) ?? [];
    // A socket that neither reads nor listens is open, but holds nothing up.
    return handles.some((handle) => isOurs(handle) && (handle.reading !== false || handle.onconnection));
  }

  /** Hears of each async resource that the component makes. `type` is Node's name for its kind. */
  add(asyncId: number, type: string, resource: object): void {
    if (type === "PROMISE") return;
    if (type === "Immediate") this.lastImmediate = resource as NodeJS.Immediate;
    if (!/^(Timeout|WORKER|ZLIB)$|REQUEST$/.test(type) || type.startsWith("HTTP")) return;
    if (this.resources.size >= this.sweepAt) this.sweep();
    this.resources.set(asyncId, [type, resource]);
    if (type.endsWith("REQUEST")) cryptoJobs.set(asyncId, this);
  }

  forget(asyncId: number): void {
    this.resources.delete(asyncId);
    cryptoJobs.delete(asyncId);
  }

  /** Cancels the component's timers. One that holds nothing alive may be a library's, shared with the host, and stays. */
  clear(): void {
    for (const [asyncId, [type, resource]] of this.resources) {
      if (type === "Timeout" && resource.hasRef?.()) clearTimeout(resource as NodeJS.Timeout);
      this.forget(asyncId);
    }
  }

  private sweep(): void {
    for (const [asyncId, [type, resource]] of this.resources) {
      // A timer without a ref can get one again.
      if (type === "Timeout" ? resource._destroyed : !keepsRunning(type, resource)) this.forget(asyncId);
    }
    this.sweepAt = Math.max(MIN_SWEEP, 2 * this.resources.size);
  }
}

function keepsRunning(type: string, resource: Resource): boolean {
  if (type === "ZLIB") return Boolean(resource.buffer);
  // A synchronous job has no callback.
  if (type.endsWith("REQUEST")) return typeof resource.ondone === "function";
  return resource._destroyed !== true && resource.hasRef?.() === true;
}
