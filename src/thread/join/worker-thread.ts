// The runtime's side of a spawned thread.
import { ClientEnd, failUnreadCalls, ServerEnd, warnOfHeldCalls } from "../../binding/index.js";
import {
  afterHostTurn,
  type Channel,
  type CloseCause,
  encodeError,
  type Handle,
  Status,
  setNextCallTxid,
  setNextKoid,
  ZxError,
} from "../../channel/index.js";
import { awaitsOtherThreads } from "../idle/port-keep-alive.js";
import { runStallStep, takeStallStep } from "../idle/stall-steps.js";
import { DenoKeepAlive, WorkerKeepAlive } from "../idle/worker-keep-alive.js";
import { attachMemory, currentThread } from "../memory/memory.js";
import { receiveHandle } from "../objects/transfer.js";
import { someHeldObject } from "../wake/held-objects.js";
import { askForSupervisor, SupervisorNeed } from "../wake/supervisor-need.js";
import { endSleep } from "../wake/wake-keys.js";
import { BUILD_ID } from "./build-id.js";
import { type Invitation, type JoinedRuntime, takeInvitation } from "./invitation.js";
import { JoinedThread } from "./joined-thread.js";
import type { Request, StartHandle } from "./messages.js";

/** The root counts koids from the bottom. Each worker has a range of its own in the top half of the safe integers. */
const FIRST_WORKER_KOID = 2 ** 52;
const KOIDS_PER_WORKER = 2 ** 34;
const TXIDS_PER_WORKER = 2 ** 20;

/** What a thread that `spawnModule` started was given. */
export interface ThreadStart {
  readonly handles: (Handle | ClientEnd | ServerEnd)[];
  readonly args: unknown;
  /**
   * From now on the thread's own timers and I/O do not keep the process alive, unless the root waits for a message or
   * signal from another thread. The thread still gets to read what was sent to it.
   */
  runInBackground(): void;
}

export class WorkerThread extends JoinedThread<WorkerKeepAlive> implements JoinedRuntime {
  readonly handles: ThreadStart["handles"];
  readonly invitation: Invitation;
  wasStartTaken = false;

  constructor(invitation: Invitation) {
    const { memory, port, job } = invitation;
    attachMemory(memory, job.id.index);
    super(port, job.id.serial, new (process.versions.deno === undefined ? WorkerKeepAlive : DenoKeepAlive)(port));
    setNextKoid(FIRST_WORKER_KOID + ((this.serial * KOIDS_PER_WORKER) % FIRST_WORKER_KOID));
    // A channel may bring a late reply to its last holder's call, which must not pass for the reply to one of ours.
    setNextCallTxid(this.serial * TXIDS_PER_WORKER);
    // Ends the listener's wait, so that no wake reaches an event loop that is being torn down.
    process.on("exit", () => endSleep(currentThread));
    this.invitation = invitation;
    this.handles = job.handles.map(receiveAs);
  }

  requireSupervisor(): void {
    askForSupervisor(SupervisorNeed.NOW);
  }

  /** The need is shown first, so that a root which sees none finds no request that it cannot handle. */
  override send(request: Request): void {
    if (request.kind !== "cause") this.requireSupervisor();
    super.send(request);
  }

  takeStart(): ThreadStart | undefined {
    const { args, notTakenMessage } = this.invitation.job;
    if (notTakenMessage === undefined || this.wasStartTaken) return undefined;
    this.wasStartTaken = true;
    return {
      handles: this.handles.splice(0),
      args,
      runInBackground: () => this.keepAlive.runInBackground(),
    };
  }

  moduleReturned(): void {
    this.keepAlive.moduleReturned();
  }

  findReasonToStay(hasReturned: boolean): boolean {
    if (this.awaitsOthers(hasReturned)) {
      this.keepAlive.becomeIdle();
      return true;
    }
    // No other thread can help with the calls that are left, so this one has stalled by itself.
    if (failUnreadCalls() > 0) {
      afterHostTurn(() => {});
      return true;
    }
    warnOfHeldCalls();
    return false;
  }

  protected override handleControlWake(): void {
    super.handleControlWake();
    this.keepAlive.stopDelayingIdle();
    runStallStep(takeStallStep());
  }

  /** Once the default export has returned, a client with no call in flight and no listener is no reason to stay. */
  private awaitsOthers(hasReturned: boolean): boolean {
    for (const child of this.children.values()) if (child.isWatched) return true;
    if (hasReturned) return awaitsOtherThreads();
    return someHeldObject((object) => object.isObserved && object.state.localPeer() === undefined);
  }
}

function receiveAs({ reference, kind }: StartHandle): Handle | ClientEnd | ServerEnd {
  const handle = receiveHandle(reference);
  if (kind === "handle") return handle;
  return kind === "client" ? new ClientEnd(handle as Channel) : new ServerEnd(handle as Channel);
}

let workerThread: WorkerThread | undefined;

/** Joins this copy of the runtime to the other threads, if it is the first to load on a thread that `spawn` started. */
export function joinIfSpawned(): WorkerThread | undefined {
  const invitation = workerThread === undefined ? takeInvitation() : undefined;
  if (invitation === undefined) return workerThread;
  const { buildId, moduleUrl } = invitation.job;
  if (buildId !== undefined && BUILD_ID !== undefined && buildId !== BUILD_ID) {
    throw new ZxError(
      Status.NOT_SUPPORTED,
      `${moduleUrl} uses another version of zirconia than the thread that started it: install or bundle the same one`,
    );
  }
  workerThread = new WorkerThread(invitation);
  invitation.runtime = workerThread;
  return workerThread;
}

/** Gives this thread's handles and arguments, once. Undefined unless `spawnModule` started the thread. */
export function takeStart(): ThreadStart | undefined {
  return joinIfSpawned()?.takeStart();
}

/** Sets what the peers of this thread's handles are told when it ends, for a thread that catches its own crash. */
export function setExitCause({ message, error }: CloseCause): void {
  joinIfSpawned()?.send({ kind: "cause", message, error: error === undefined ? undefined : encodeError(error) });
}
