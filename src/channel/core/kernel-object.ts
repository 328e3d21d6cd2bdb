/** Hears of changes to an object. It is called on the stack of whoever made the change, so it must not run users' code. */
export interface Observer {
  /** The handle through which the object is observed. */
  readonly handle: object;
  previousObserver: Observer | null;
  nextObserver: Observer | null;
  /** True while nothing waits for this observer. A passive observer does not keep a spawned thread running. */
  isPassive?(): boolean;
  /** The object's signals may have changed. */
  changed(): void;
  /** The handle was closed or moved, and the observer has been removed. */
  cancelled(): void;
  /** Why the observer cannot answer the call with this txid while its thread is blocked, with the cure. */
  deadlockReason?(txid: number): string | undefined;
}

/** The one-shot waits on an object. */
export interface ObjectWaits {
  /** Settles the waits whose signals are asserted now, or were pulsed by another thread. */
  changed(): void;
  /** Settles the waits whose signals are asserted now, or are among `pulses`. */
  assert(pulses: number): void;
  /** Ends the waits that were made through a handle that has become invalid. */
  cancelFor(handle: object): void;
}

/** Marks an object that is held for another realm or process. */
export interface RemoteMark {
  /** Why nobody can block on the object's peer, with the cure. */
  readonly blockingReason: string;
  /** The peer has called `signalPeer`. The signals alone would not show a bit that is set twice. */
  signalled?(clear: number, set: number): void;
}

/** What a blocked thread is waiting for. */
export interface Blocker {
  /** The object that must change. */
  readonly object: KernelObject;
  /** The txid of the call that awaits its reply, or 0 for any other wait. */
  readonly txid: number;
  isDone(): boolean;
}

/** Where an object's contents live: on this thread's heap at first, in shared memory once other threads can see it. */
export interface ObjectState {
  /** Whether another thread can change the object. */
  readonly isShared: boolean;
  /** Whether another thread, or a message in shared memory, refers to the object. */
  isHeldElsewhere(): boolean;
  /** The asserted signals, as an int32. */
  signals(): number;
  /** The signals that other threads have asserted since the last call, even if they have cleared them again. */
  takePulses(): number;
  signal(clear: number, set: number): void;
  /** False if the peer has closed. */
  signalPeer(clear: number, set: number): boolean;
  /** The other end of a pair, if it is open and this thread holds it. */
  localPeer(): KernelObject | undefined;
  /** The object gained its first observer, or lost its last. */
  setObserved(observed: boolean): void;
  /** This thread's last handle has closed. */
  close(): void;
}

/** A blocking `Channel.call` that is waiting. Calls nest, since a blocked thread still runs its loops. */
export interface WaitingCall<Reply = unknown> {
  readonly txid: number;
  reply: Reply | null;
  readonly outer: WaitingCall<Reply> | null;
}

/** Zircon keeps the first 1024 koids for itself. */
let nextKoid = 1024;

export function allocateKoid(): number {
  return nextKoid++;
}

/** Gives this thread a range of koids that no other thread uses. */
export function setNextKoid(koid: number): void {
  nextKoid = koid;
}

/** An object's identity on this thread. Handles and observers point here, so its state can move under them. */
export class KernelObject<State extends ObjectState = ObjectState> {
  readonly type: number;
  readonly koid: number;
  /** The peer's koid, or 0. */
  readonly relatedKoid: number;
  state: State;
  /** Handles on this thread, those in its unread messages included. */
  handleCount = 0;
  /** The innermost call that waits for a reply on this channel end. */
  calls: WaitingCall | null = null;
  waits: ObjectWaits | null = null;
  remote: RemoteMark | undefined = undefined;
  private observers: Observer | null = null;

  constructor(type: number, koid: number, relatedKoid: number, makeState: (object: KernelObject<State>) => State) {
    this.type = type;
    this.koid = koid;
    this.relatedKoid = relatedKoid;
    this.state = makeState(this);
  }

  get isObserved(): boolean {
    return this.observers !== null;
  }

  /** Whether some observer is not passive. */
  get isAwaited(): boolean {
    let observer = this.observers;
    while (observer?.isPassive?.()) observer = observer.nextObserver;
    return observer !== null;
  }

  observe(observer: Observer): void {
    const first = this.observers;
    observer.previousObserver = null;
    observer.nextObserver = first;
    this.observers = observer;
    if (first === null) this.state.setObserved(true);
    else first.previousObserver = observer;
  }

  unobserve(observer: Observer): void {
    const { previousObserver, nextObserver } = observer;
    if (previousObserver === null) this.observers = nextObserver;
    else previousObserver.nextObserver = nextObserver;
    if (nextObserver !== null) nextObserver.previousObserver = previousObserver;
    observer.previousObserver = observer.nextObserver = null;
    if (this.observers === null) this.state.setObserved(false);
  }

  /** Tells the observers that the signals may have changed. An observer may remove itself meanwhile. */
  notify(): void {
    for (let observer = this.observers; observer !== null; ) {
      const next = observer.nextObserver;
      observer.changed();
      observer = next;
    }
  }

  /** Ends the waits that were made through `handle`. */
  cancelObservers(handle: object): void {
    this.waits?.cancelFor(handle);
    for (let observer = this.observers; observer !== null; ) {
      const next = observer.nextObserver;
      if (observer.handle === handle) {
        this.unobserve(observer);
        observer.cancelled();
      }
      observer = next;
    }
  }

  /** Why this end's server cannot answer a blocking call from its own thread, if that is known. */
  deadlockReason(txid: number): string | undefined {
    for (let observer = this.observers; observer !== null; observer = observer.nextObserver) {
      const reason = observer.deadlockReason?.(txid);
      if (reason !== undefined) return reason;
    }
    return undefined;
  }
}
