/// <reference lib="esnext.disposable" preserve="true" />

import "./dispose-symbol.js";
import { checkSignals, isMask } from "../core/arguments.js";
import { type CloseCause, withCloseCause } from "../core/close-cause.js";
import { handleTracker } from "../core/hooks.js";
import type { KernelObject } from "../core/kernel-object.js";
import { ObjectType, objectTypeName } from "../core/object-type.js";
import { Rights, rightsName } from "../core/rights.js";
import { ROOM, Signals, USER_SIGNALS } from "../core/signals.js";
import { Status, ZxError } from "../core/status.js";
import { type WaitOptions, waitForSignals, waitForSignalsSync } from "../wait/wait.js";

/** Shared by every copy of the package, so that one copy can recognise the handles of another. */
const BRAND = Symbol.for("zirconia.handle");

/** A reference to a kernel object, with rights. Kinds that are not simulated are plain `Handle`s. */
export class Handle implements Disposable {
  /** @internal Null once the handle is closed or moved. */
  object: KernelObject | null;
  private heldRights: number;
  /** How the handle became invalid, for the error that a later use gets. */
  private invalidReason = "";

  /** Handles come from `create` methods and from messages. */
  constructor(...notForUsers: [never, never]);
  /** @internal */
  constructor(object: KernelObject, rights: number);
  constructor(object: KernelObject, rights: number) {
    this.object = object;
    this.heldRights = rights;
    object.handleCount++;
    handleTracker?.opened(this);
  }

  /** False once the handle has been closed, replaced, written to a channel or bound. */
  get isValid(): boolean {
    return this.object !== null;
  }

  /** The object's id, the same through every handle to it. 0 for an invalid handle. */
  get koid(): bigint {
    return BigInt(this.object?.koid ?? 0);
  }

  /** The id of the other end of a pair, or 0. */
  get relatedKoid(): bigint {
    return BigInt(this.object?.relatedKoid ?? 0);
  }

  /** One of `ObjectType`. NONE for an invalid handle. */
  get objectType(): number {
    return this.object?.type ?? ObjectType.NONE;
  }

  /** A mask of `Rights`. NONE for an invalid handle. */
  get rights(): number {
    return this.heldRights;
  }

  /** The `Signals` that are asserted now. */
  get signals(): number {
    return (this.access(Rights.WAIT, "read the signals of").state.signals() & ~ROOM) >>> 0;
  }

  /** A second handle to the same object, with the same rights or fewer. */
  duplicate(rights: number = Rights.SAME_RIGHTS): this {
    const object = this.access(Rights.DUPLICATE, "duplicate");
    return this.sibling(object, this.narrowed(rights, "duplicate"));
  }

  /** A handle with the same rights or fewer. This one becomes invalid, even if the call fails. */
  replace(rights: number): this {
    try {
      this.access(Rights.NONE, "replace");
      return this.move("replaced", this.narrowed(rights, "replace"));
    } finally {
      this.close();
    }
  }

  /** Clears, then sets, user signals (and SIGNALED, on an event or eventpair). */
  signal(clear: number, set: number): void {
    const object = this.access(Rights.SIGNAL, "signal");
    checkSettable(object, clear, set);
    object.state.signal(clear | 0, set | 0);
  }

  /** Resolves with the asserted signals once one of `signals` is among them. */
  wait(signals: number, options?: WaitOptions & { signal?: AbortSignal | undefined }): Promise<number> {
    return waitForSignals(this, signals, options);
  }

  /** As `wait`, but blocks. The thread's idle loops run meanwhile. */
  waitSync(signals: number, options?: WaitOptions): number {
    return waitForSignalsSync(this, signals, options);
  }

  /** Closes the handle. Does nothing if it is already invalid. */
  close(): void {
    const object = this.object;
    if (object === null) return;
    this.invalidate(object, "closed");
    handleTracker?.closed(this);
    if (object.handleCount === 0) object.state.close();
  }

  /** @internal Closes the handle. The peer of a channel end learns the cause, as do those of ends in unread messages. */
  closeWithCause(cause: CloseCause | undefined): void {
    if (this.object !== null) withCloseCause(cause, () => this.close());
  }

  [Symbol.dispose](): void {
    this.close();
  }

  /** @internal */
  get [BRAND](): true {
    return true;
  }

  /** @internal Whether no other handle refers to the object, on any thread or in any message. */
  get isOnlyHandle(): boolean {
    return this.object?.handleCount === 1 && !this.object.state.isHeldElsewhere();
  }

  /** @internal The object, if the handle is valid and has `rights`. `action` reads "cannot <action> a channel". */
  access(rights: number, action: string): KernelObject {
    const object = this.object;
    if (object === null || (this.heldRights & rights) !== rights) throw this.accessError(rights, action);
    return object;
  }

  /** @internal Hands the reference on to a new handle. `reason` reads "a handle that was <reason>". */
  move(reason: string, rights: number = this.heldRights): this {
    const object = this.access(Rights.NONE, "use");
    handleTracker?.moving(this);
    const successor = this.sibling(object, rights);
    this.invalidate(object, reason);
    return successor;
  }

  /** @internal Resolves SAME_RIGHTS, and refuses rights that the handle lacks. */
  narrowed(rights: number, action: string): number {
    if (!isMask(rights)) {
      throw new ZxError(Status.INVALID_ARGS, `cannot ${action} a handle: the rights must be a mask of Rights`);
    }
    if (rights >>> 0 === Rights.SAME_RIGHTS) return this.heldRights;
    const missing = rights & ~this.heldRights;
    if (missing === 0) return rights >>> 0;
    const kind = objectTypeName(this.objectType);
    throw new ZxError(Status.INVALID_ARGS, `cannot ${action} the ${kind}: its handle lacks ${rightsName(missing)}`);
  }

  private sibling(object: KernelObject, rights: number): this {
    return new (this.constructor as new (object: KernelObject, rights: number) => this)(object, rights);
  }

  private invalidate(object: KernelObject, reason: string): void {
    this.object = null;
    this.heldRights = Rights.NONE;
    this.invalidReason = reason;
    object.handleCount--;
    object.cancelObservers(this);
  }

  private accessError(rights: number, action: string): ZxError {
    if (this.object === null)
      return new ZxError(Status.BAD_HANDLE, `cannot ${action} a handle that was ${this.invalidReason}`);
    const kind = objectTypeName(this.object.type);
    const missing = rightsName(rights & ~this.heldRights);
    return new ZxError(Status.ACCESS_DENIED, `cannot ${action} the ${kind}: its handle lacks ${missing}`);
  }
}

/** A handle to one end of a pair. */
export class PeeredHandle extends Handle {
  /** As `signal`, on the other end. */
  signalPeer(clear: number, set: number): void {
    const object = this.access(Rights.SIGNAL_PEER, "signal the peer of");
    checkSettable(object, clear, set);
    if (!object.state.signalPeer(clear | 0, set | 0)) {
      throw new ZxError(Status.PEER_CLOSED, "cannot signal a peer that has closed");
    }
    object.state.localPeer()?.remote?.signalled?.(clear | 0, set | 0);
  }
}

function checkSettable(object: KernelObject, clear: number, set: number): void {
  checkSignals(clear);
  checkSignals(set);
  const isEvent = object.type === ObjectType.EVENT || object.type === ObjectType.EVENTPAIR;
  const refused = (clear | set) & ~(isEvent ? USER_SIGNALS | Signals.SIGNALED : USER_SIGNALS);
  if (refused === 0) return;
  const kind = objectTypeName(object.type);
  throw new ZxError(Status.INVALID_ARGS, `the ${kind}'s signals 0x${refused.toString(16)} are not for users to change`);
}

/** Describes what came where a handle was expected. It reads "expected a handle, got <description>". */
export function describeNonHandle(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value !== "object") return `a ${typeof value}`;
  if (value instanceof Handle) {
    return value.isValid ? `a handle of type ${objectTypeName(value.objectType)}` : "a closed or moved handle";
  }
  const inner = "channel" in value ? value.channel : undefined;
  if (inner instanceof Handle) return "a protocol end (its handle is `.channel`)";
  if (BRAND in value || (typeof inner === "object" && inner !== null && BRAND in inner)) {
    return "a handle from a second copy of the zirconia package (`npm ls zirconia` shows the copies)";
  }
  return Array.isArray(value) ? "an array" : "an object";
}
