import { type Handle, messageCost, ObjectType, type PipeState, Signals, Status } from "../../channel/index.js";
import { protocolError } from "../errors.js";
import { Relay } from "./relay.js";

/** Relays a socket or a FIFO. */
export class PipeRelay extends Relay {
  /** Oldest first. Credit bounds the list to a few thousand. */
  private readonly kept: { bytes: Uint8Array; readonly cost: number }[] = [];
  /** Whether the other side has been told, or has said, that nothing more will be sent to it. */
  private isOutputDisabled = false;
  /** Whether the other side has been told, or has said, that it will send nothing more. */
  private isInputDisabled = false;
  /** Set while the other side's change to `isInputDisabled` waits behind the bytes that it sent before. */
  private isInputChangeKept = false;

  get unreadCost(): number {
    return this.keptCost;
  }

  receive(bytes: Uint8Array, handles: Handle[]): void {
    const { capacity, elementSize } = this.state.shape;
    if (handles.length > 0 || bytes.length === 0 || bytes.length > capacity || bytes.length % elementSize !== 0) {
      throw protocolError("sent a message that its socket or FIFO cannot hold");
    }
    const cost = messageCost(bytes.length);
    this.countReceived(cost);
    this.kept.push({ bytes: new Uint8Array(bytes), cost });
  }

  override receiveDisposition(isOutgoing: boolean, isDisabled: boolean): void {
    if (this.object.type !== ObjectType.SOCKET) super.receiveDisposition(isOutgoing, isDisabled);
    if (isOutgoing) {
      this.isInputDisabled = isDisabled;
      this.isInputChangeKept = true;
    } else {
      this.isOutputDisabled = isDisabled;
      this.state.setWriteDisabled(undefined, isDisabled);
    }
  }

  protected deliver(): boolean {
    const { kept, state } = this;
    // Enabling goes before the bytes that it allows, and disabling after the bytes that came before it.
    if (this.isInputChangeKept && !this.isInputDisabled && !this.applyInputChange()) return kept.length === 0;
    for (let first = kept[0]; first !== undefined; first = kept[0]) {
      const outcome = state.write(first.bytes);
      if (outcome === Status.SHOULD_WAIT) return false;
      first.bytes = first.bytes.subarray(outcome < 0 ? first.bytes.length : outcome);
      if (first.bytes.length > 0) return false;
      kept.shift();
      this.countDelivered(first.cost);
    }
    if (this.isInputChangeKept) this.applyInputChange();
    return true;
  }

  protected forward(): boolean {
    const { host, state } = this;
    const signals = state.signals();
    const isWriteDisabled = (signals & Signals.WRITE_DISABLED) !== 0;
    if (isWriteDisabled !== this.isInputDisabled && !this.isInputChangeKept) {
      this.isInputDisabled = isWriteDisabled;
      this.sendDisposition(false, isWriteDisabled);
    }
    const isPeerWriteDisabled = (signals & Signals.PEER_WRITE_DISABLED) !== 0;
    if (!isPeerWriteDisabled) this.setOutputDisabled(false);
    while (this.credit > 0 && host.maySend) {
      const bytes = state.read(state.shape.capacity, false);
      if (typeof bytes === "number") break;
      this.credit -= messageCost(bytes.length);
      host.sendMessage(this.id, bytes, bytes.length);
    }
    if (state.signals() & Signals.READABLE) return false;
    if (isPeerWriteDisabled) this.setOutputDisabled(true);
    return true;
  }

  protected discard(): void {
    this.kept.length = 0;
  }

  private get state(): PipeState {
    return this.object.state as PipeState;
  }

  /** False while the peer has yet to read what was written before writes were disabled. */
  private applyInputChange(): boolean {
    this.isInputChangeKept = !this.state.setWriteDisabled(this.isInputDisabled, undefined);
    return !this.isInputChangeKept;
  }

  private setOutputDisabled(isDisabled: boolean): void {
    if (isDisabled === this.isOutputDisabled) return;
    this.isOutputDisabled = isDisabled;
    this.sendDisposition(true, isDisabled);
  }

  private sendDisposition(isOutgoing: boolean, isDisabled: boolean): void {
    this.host.sendFrame({ kind: "disposition", value: { id: this.id, isOutgoing, isDisabled } });
  }
}
