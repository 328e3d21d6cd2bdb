// A relay holds an end whose real holder is on the other side of the link. What the end's peer does to it here, the
// relay with the same id on the other side does to that holder's end.
import {
  type CloseCause,
  type Handle,
  type KernelObject,
  markRemote,
  type Observer,
  type RemoteHolder,
  Rights,
  Signals,
  USER_SIGNALS,
} from "../../channel/index.js";
import { encodeCause, protocolError } from "../errors.js";
import { type Frame, type SentHandle, WINDOW } from "../gen/zirconia.link.js";

/** The part of a link that its relays use. */
export interface RelayHost extends RemoteHolder {
  /** False before the handshake, and while the transport is congested. */
  readonly maySend: boolean;
  /** Calls the relay's `run`, now or when the relay that is running has finished. */
  schedule(relay: Relay): void;
  sendFrame(frame: Frame): void;
  /** Sends a copy of the first `length` of the bytes. */
  sendMessage(id: number, bytes: Uint8Array, length: number, handles?: SentHandle[]): void;
  /** Has the next message leave without waiting for others, unless too many have. */
  hurry(): void;
  /** Takes over handles that can cross, and describes them for the next message. */
  sendHandles(handles: readonly Handle[]): { sent: SentHandle[]; vmoBytes: number };
  /** The relay has closed its end. */
  remove(relay: Relay): void;
}

export abstract class Relay implements Observer {
  /** As this side writes it in frames. */
  readonly id: number;
  readonly handle: Handle;
  previousObserver: Observer | null = null;
  nextObserver: Observer | null = null;
  isScheduled = false;
  protected readonly host: RelayHost;
  protected readonly object: KernelObject;
  /** The cost that may still be sent. One message may overdraw it, so that a message of any size can go. */
  protected credit: number = WINDOW;
  /** The cost that was received and has not been credited. */
  private received = 0;
  /** The part of `received` that has been passed on. */
  private delivered = 0;
  /** The end's user signals as the other side has them. */
  private sentSignals = 0;
  /** False while the signals may have changed with no frame to say so. */
  private areSignalsSent = false;
  /** Set once the other side has closed. What it sent before is still passed on. */
  private remoteClose: { readonly cause: CloseCause | undefined } | undefined;

  /** Takes over a handle that has all of its object's rights. */
  constructor(host: RelayHost, id: number, handle: Handle) {
    this.host = host;
    this.id = id;
    this.handle = handle;
    this.object = handle.access(Rights.WAIT, "link");
    markRemote(handle, {
      blockingReason: host.blockingReason,
      checkIncoming: host.checkIncoming,
      signalled: (clear, set) => this.peerSignalled(clear, set),
    });
    this.object.observe(this);
  }

  /** The cost of what the other side sent and the end's peer has yet to read. */
  abstract get unreadCost(): number;
  /** Keeps the handles and a copy of the bytes for `deliver`. Throws, and keeps neither, if it must refuse them. */
  abstract receive(bytes: Uint8Array, handles: Handle[], vmoBytes: number): void;
  /** Passes kept messages on to the end's peer while it has room. False if some are left. */
  protected abstract deliver(isLast: boolean): boolean;
  /** Sends the end's unread messages while there is credit. False if some are left. */
  protected abstract forward(): boolean;
  /** Drops the kept messages. */
  protected abstract discard(): void;

  /** Whether someone on this thread waits for the signals of the end's peer. */
  get isPeerWaitedOn(): boolean {
    return this.object.state.localPeer()?.waits != null;
  }

  changed(): void {
    this.host.schedule(this);
  }

  cancelled(): void {
    // Only the relay closes its handle.
  }

  run(): void {
    try {
      if (this.handle.isValid) this.relay();
    } catch (error) {
      // A message could be neither sent nor passed on, and those after it must not overtake it.
      this.closeBothSides({ message: `the link could not carry a message: ${(error as Error).message}`, error });
    }
  }

  private relay(): void {
    // The signals are read first, since a peer on another thread may write and close between the two steps.
    const signals = this.object.state.signals();
    const hasPeerClosed = (signals & Signals.PEER_CLOSED) !== 0;
    const isDelivered = this.deliver(this.remoteClose !== undefined);
    if (this.remoteClose !== undefined) {
      if (isDelivered || hasPeerClosed) this.close(this.remoteClose.cause);
      return;
    }
    if (!this.host.maySend) return;
    this.sendCredit();
    const isForwarded = this.forward();
    if (!this.areSignalsSent || this.object.state.localPeer() === undefined) this.sendSignalLevels(signals);
    if (isForwarded && hasPeerClosed) this.closeBothSides(this.peerCloseCause);
  }

  receiveCredit(cost: number): void {
    if (this.credit + cost > WINDOW) throw protocolError("gave credit for more than was sent");
    this.credit += cost;
  }

  receiveSignals(clear: number, set: number): void {
    if ((clear | set) & ~this.userSignalMask) throw protocolError("changed signals that are not for users to change");
    this.object.state.signalPeer(clear | 0, set | 0);
    // The peer may have been sent on, and be held by another relay.
    this.object.state.localPeer()?.remote?.signalled?.(clear | 0, set | 0);
  }

  receiveDisposition(_isOutgoing: boolean, _isDisabled: boolean): void {
    throw protocolError("set the disposition of an end that is no socket");
  }

  /** The other side's end has closed, or the whole link has. */
  receiveClose(cause: CloseCause | undefined): void {
    this.remoteClose ??= { cause };
  }

  closeBothSides(cause: CloseCause | undefined): void {
    if (this.remoteClose === undefined)
      this.host.sendFrame({ kind: "close", value: { id: this.id, cause: encodeCause(cause) } });
    this.close(cause);
  }

  /** The signals that users of this kind of end may change. */
  protected get userSignalMask(): number {
    return USER_SIGNALS | 0;
  }

  protected get peerCloseCause(): CloseCause | undefined {
    return undefined;
  }

  /** Counts a message that has arrived. Throws if the other side had no credit for it. */
  protected countReceived(cost: number): void {
    if (this.received >= WINDOW) throw protocolError("sent more on one channel than it had credit for");
    this.received += cost;
  }

  protected countDelivered(cost: number): void {
    this.delivered += cost;
  }

  /** The cost of the messages that are kept for `deliver`. */
  protected get keptCost(): number {
    return this.received - this.delivered;
  }

  private sendCredit(): void {
    const cost = this.delivered;
    if (cost < WINDOW / 2) return;
    this.received -= cost;
    this.delivered = 0;
    this.host.sendFrame({ kind: "credit", value: { id: this.id, cost } });
  }

  /** A peer on this thread reports each change, since levels cannot show a signal that is set while it is set. */
  private peerSignalled(clear: number, set: number): void {
    if (this.remoteClose !== undefined) return;
    this.areSignalsSent &&= this.host.maySend;
    if (this.areSignalsSent) this.sendSignals(clear, set);
    this.changed();
  }

  private sendSignalLevels(signals: number): void {
    const levels = signals & this.userSignalMask;
    this.areSignalsSent = true;
    if (levels !== this.sentSignals) this.sendSignals(this.sentSignals & ~levels, levels & ~this.sentSignals);
  }

  private sendSignals(clear: number, set: number): void {
    this.sentSignals = (this.sentSignals & ~clear) | set;
    this.host.sendFrame({ kind: "signal", value: { id: this.id, clear: clear >>> 0, set: set >>> 0 } });
  }

  private close(cause: CloseCause | undefined): void {
    this.discard();
    if (cause === undefined) this.handle.close();
    else this.handle.closeWithCause(cause);
    this.host.remove(this);
  }
}
