import {
  admits,
  type ChannelState,
  deliverReply,
  type Handle,
  type KernelObject,
  type LocalChannelState,
  LocalVmoState,
  NoRoomError,
  type Packet,
  PacketList,
  queueFullError,
  ROOM,
  Signals,
  type VmoState,
  wakeLevel,
} from "../../channel/index.js";
import { OutOfMemoryError } from "../memory/heap.js";
import { currentThread, limitWords, loadWord, sharedWords } from "../memory/memory.js";
import { isMemoryShort, memoryEpoch, requestMemory } from "../memory/pressure.js";
import { transact } from "../memory/transaction.js";
import { heldObject, notifyThread } from "../wake/held-objects.js";
import { wakeKeyOf } from "../wake/wake-keys.js";
import { loadCloseCause } from "./close-cause.js";
import { createMessageBlock, paddedWords } from "./message-block.js";
import {
  appendBlock,
  appendInNewSegment,
  COST_READ,
  COST_WRITTEN,
  COUNT_READ,
  COUNT_WRITTEN,
  hasMessage,
  MAX_INLINE_BYTES,
  QUEUE_LIMIT,
  takeMessage,
  tryAppend,
  WAKE_WRITER_AT,
  WRITER_WAITS,
} from "./queue.js";
import { OWNER, SIGNALS } from "./records.js";
import { SharedState } from "./shared-state.js";

/** Moves handles between this thread and shared memory. transfer.ts provides it, and also imports this file. */
export interface HandleTransfer {
  /** Calls `deliver` in a transaction, with references to the handles' objects, unless `isRefused` there. */
  send(handles: readonly Handle[], deliver: (references: number[]) => void, isRefused: () => boolean): boolean;
  receive(reference: number): Handle;
  /** Moves a local object into shared memory. It stays with this thread. A VMO need not count against the limit. */
  share(object: KernelObject, isCharged?: boolean): void;
}

// What a writer waits for. One that is short of memory need not wait for the cost that the reader retains.
const FOR_LEVEL = 1;
const FOR_LEVEL_OR_EMPTY = 2;

const NO_HANDLES: readonly Handle[] = [];
/** The references of the message that is being read. */
const receivedReferences: number[] = [];
/** What a write may need besides the allocation that failed and the message's bytes: records, references, a segment. */
const WRITE_OVERHEAD_WORDS = 8192;

/** A channel end whose messages pass through shared memory. */
export class SharedChannelState extends SharedState implements ChannelState {
  readonly queueLimit: number;
  /**
   * Unread messages on this thread's heap, which come before the shared ones: those from before the channel was
   * shared, those that a blocking call passed over, and those that were put back.
   */
  backlog: PacketList = new PacketList();
  private readonly transfer: HandleTransfer;
  private readonly peerWakeKey: number;
  /** The peer's COST_READ when last looked at. Looking for each message would fight over its cache line. */
  private peerCostRead: number;
  private isWatchingRoom = false;
  private roomSignal = 0;
  /** Set by a write that ran out of shared memory, for `watchRoom`: the epoch that it waits out, or "queue". */
  private shortage: number | "queue" | undefined = undefined;

  constructor(object: KernelObject, reference: number, transfer: HandleTransfer) {
    super(object, reference);
    this.transfer = transfer;
    this.queueLimit = loadWord(this.record + QUEUE_LIMIT);
    this.peerWakeKey = wakeKeyOf(this.peer);
    this.peerCostRead = Atomics.load(sharedWords, this.peer + COST_READ);
  }

  /** Takes the unread messages from the state that the end had before it was shared. */
  takeOver(local: LocalChannelState): void {
    this.backlog = local.queue;
    // A writer that waits for room tries again, and then watches the shared queue.
    if (local.watchesRoom) this.roomSignal = ROOM;
  }

  override signals(): number {
    // The signals are read first, so that PEER_CLOSED never shows without the messages that came before it.
    const signals = Atomics.load(sharedWords, this.record + SIGNALS);
    const isCalling = this.object.calls !== null;
    if (isCalling) this.collectMessages();
    if (this.isWatchingRoom) this.lookForRoom();
    const readable = !this.backlog.isEmpty || (!isCalling && hasMessage(this.record)) ? Signals.READABLE : 0;
    return signals | this.roomSignal | readable | (signals & Signals.PEER_CLOSED ? 0 : Signals.WRITABLE);
  }

  override localPeer(): KernelObject | undefined {
    return Atomics.load(sharedWords, this.peer + OWNER) === currentThread && !this.peerClosed
      ? heldObject(this.peer)
      : undefined;
  }

  write(packet: Packet): boolean {
    if (this.peerClosed) return false;
    const { cost } = packet;
    if (!packet.ignoresLimit && !this.fitsLimit(cost)) throw queueFullError(this.queueLimit);
    const isSmall = packet.handles === null && packet.extraCost === 0 && packet.length <= MAX_INLINE_BYTES;
    if (!(isSmall && tryAppend(this.record, packet)) && !this.writeWithLock(packet, isSmall)) return false;
    sharedWords[this.record + COST_WRITTEN] = loadWord(this.record + COST_WRITTEN) + cost;
    sharedWords[this.record + COUNT_WRITTEN] = loadWord(this.record + COUNT_WRITTEN) + 1;
    packet.release();
    this.notifyPeer();
    return true;
  }

  hasRoomFor(cost: number): boolean {
    return !this.isShortOfMemory(cost) && this.fitsLimit(cost);
  }

  isShortOfMemory(cost: number): boolean {
    return isMemoryShort(cost) && this.unreadCount() > 0;
  }

  watchRoom(cost: number): void {
    const unread = this.unreadCost();
    const level = wakeLevel(unread, cost, this.queueLimit);
    this.roomSignal = 0;
    this.isWatchingRoom = true;
    sharedWords[this.peer + WAKE_WRITER_AT] = loadWord(this.record + COST_WRITTEN) - level;
    const wantsEmpty = this.shortage === "queue" || this.isShortOfMemory(cost);
    Atomics.store(sharedWords, this.peer + WRITER_WAITS, wantsEmpty ? FOR_LEVEL_OR_EMPTY : FOR_LEVEL);
    // The queue is looked at after the flag is set, since a read just before that tells nobody.
    const hasDrained = this.unreadCost() <= level && (unread > 0 || typeof this.shortage !== "number");
    const isEmptyNow = wantsEmpty && this.unreadCount() === 0;
    if (hasDrained || isEmptyNow || (this.shortage === undefined && this.hasRoomFor(cost))) this.assertRoom();
    else this.lookForRoom();
    if (!this.isWatchingRoom) this.object.notify();
  }

  unreadCost(): number {
    this.peerCostRead = Atomics.load(sharedWords, this.peer + COST_READ);
    return this.peerClosed ? 0 : (loadWord(this.record + COST_WRITTEN) - this.peerCostRead) | 0;
  }

  unreadCount(): number {
    if (this.peerClosed) return 0;
    return (loadWord(this.record + COUNT_WRITTEN) - Atomics.load(sharedWords, this.peer + COUNT_READ)) | 0;
  }

  read(): Packet | null {
    const isCalling = this.object.calls !== null;
    if (isCalling) this.collectMessages();
    const packet = this.backlog.shift() ?? (isCalling ? null : this.take());
    if (packet === null) return null;
    // A wait for READABLE must end, though this thread may hear of the message only when it is gone.
    this.object.waits?.assert(Signals.READABLE);
    this.countAsRead(packet.cost, 1);
    return packet;
  }

  putBack(packet: Packet): void {
    this.backlog.unshift(packet);
    this.countAsRead(-packet.cost, -1);
    this.object.notify();
  }

  retain(cost: number): void {
    this.countAsRead(-cost, 0);
  }

  collectMessages(): PacketList {
    for (let packet = this.take(); packet !== null; packet = this.take()) {
      if (deliverReply(this.object, packet)) this.countAsRead(packet.cost, 1);
      else this.backlog.push(packet);
    }
    return this.backlog;
  }

  peerCloseCause(): string | undefined {
    return this.peerClosed ? loadCloseCause(this.record) : undefined;
  }

  placeVmo(vmo: KernelObject): void {
    // A VMO that must wait for room waits on this thread's heap, where it keeps no other writer from writing.
    const size = (vmo.state as VmoState).size();
    if (isMemoryShort(size) || !this.fitsLimit(size)) return;
    try {
      this.transfer.share(vmo);
    } catch (error) {
      if (!(error instanceof OutOfMemoryError)) throw error;
    }
  }

  override close(): void {
    super.close();
    this.backlog.discardAll();
  }

  private fitsLimit(cost: number): boolean {
    const lastKnown = (loadWord(this.record + COST_WRITTEN) - this.peerCostRead) | 0;
    return lastKnown + cost <= this.queueLimit || admits(this.unreadCost(), cost, this.queueLimit);
  }

  /** Out of shared memory, it throws a NoRoomError if readers can free enough. False if the peer has closed. */
  private writeWithLock(packet: Packet, isSmall: boolean): boolean {
    this.shortage = undefined;
    try {
      return this.append(packet, isSmall);
    } catch (error) {
      if (!(error instanceof OutOfMemoryError)) throw error;
      const words = error.words + paddedWords(packet.length) + WRITE_OVERHEAD_WORDS;
      const ownUnread = (loadWord(this.peer + COST_WRITTEN) - loadWord(this.record + COST_READ)) | 0;
      this.shortage = requestMemory(words, Math.max(0, ownUnread)) ?? (this.unreadCount() > 0 ? "queue" : undefined);
      if (this.shortage !== undefined) throw new NoRoomError(error.status, error.summary);
    }
    // There is nothing to wait for, perhaps because readers have just freed the memory.
    return this.append(packet, isSmall);
  }

  private append(packet: Packet, isSmall: boolean): boolean {
    if (isSmall && transact(() => !this.peerClosed && appendInNewSegment(this.record, packet))) return true;
    if (packet.extraCost > 0) this.exemptBody(packet);
    return this.transfer.send(
      packet.handles ?? NO_HANDLES,
      (references) => appendBlock(this.record, createMessageBlock(packet, references)),
      () => this.peerClosed,
    );
  }

  /**
   * While memory is short, a body goes in a buffer of its own, outside the limit. Its writer would hold as much while
   * it waited, and servers whose replies all waited for each other's unread requests would never finish.
   */
  private exemptBody({ handles }: Packet): void {
    const body = handles?.at(-1)?.object?.state;
    if (!(body instanceof LocalVmoState) || !isMemoryShort(body.size()) || body.size() > limitWords * 4) return;
    // The copy is made before the lock is taken.
    body.ownBuffer();
    this.transfer.share(body.object, false);
  }

  private take(): Packet | null {
    const packet = takeMessage(this.record, currentThread, receivedReferences);
    if (packet !== null && receivedReferences.length > 0) {
      packet.handles = receivedReferences.splice(0).map(this.transfer.receive);
    }
    return packet;
  }

  private countAsRead(cost: number, count: number): void {
    const { record } = this;
    const costRead = (loadWord(record + COST_READ) + cost) | 0;
    sharedWords[record + COUNT_READ] = loadWord(record + COUNT_READ) + count;
    // Atomics keep these two steps in order. The writer takes them in the opposite order, so one of us sees the other.
    Atomics.store(sharedWords, record + COST_READ, costRead);
    const waitsFor = Atomics.load(sharedWords, record + WRITER_WAITS);
    if (waitsFor === 0) return;
    const isAtLevel = ((costRead - loadWord(record + WAKE_WRITER_AT)) | 0) >= 0;
    if (!isAtLevel && !(waitsFor === FOR_LEVEL_OR_EMPTY && this.backlog.isEmpty && !hasMessage(record))) return;
    Atomics.store(sharedWords, record + WRITER_WAITS, 0);
    this.notifyPeer();
  }

  /** A thread that takes the peer after OWNER is read here will find the change by itself. */
  private notifyPeer(): void {
    const owner = Atomics.load(sharedWords, this.peer + OWNER);
    if (owner !== 0) notifyThread(owner, this.peerWakeKey);
  }

  private lookForRoom(): void {
    const hasMemory = typeof this.shortage === "number" && this.shortage !== memoryEpoch();
    if (hasMemory || Atomics.load(sharedWords, this.peer + WRITER_WAITS) === 0) this.assertRoom();
  }

  private assertRoom(): void {
    Atomics.store(sharedWords, this.peer + WRITER_WAITS, 0);
    this.isWatchingRoom = false;
    this.shortage = undefined;
    this.roomSignal = ROOM;
  }
}
