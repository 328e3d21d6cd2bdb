import { Watcher } from "../../async-loop/index.js";
import { writePastLimit } from "../../binding/index.js";
import { type Channel, DEFAULT_QUEUE_LIMIT, Packet, Rights, Signals } from "../../channel/index.js";
import { type DirectoryEvent, isInMask, packEvent } from "../common/watch-events.js";
import { MAX_BUF } from "../gen/fuchsia.io.js";
import type { ConnectionSet } from "./connection-set.js";

/** The watchers of one directory. */
export type WatcherSet = Set<WatcherConnection>;

/** Sends an event to each watcher that asked for its kind. "deleted" also closes them. */
export function notifyWatchers(watchers: WatcherSet | undefined, event: DirectoryEvent): void {
  for (const watcher of watchers ?? []) {
    watcher.send([event]);
    if (event.kind === "deleted") watcher.close();
  }
}

/** Events are packed here and then copied, so one buffer serves all watchers. */
let scratch: Uint8Array | undefined;

/** The server's end of a Watch. It outlives the directory connection that it was made on. */
export class WatcherConnection extends Watcher {
  private readonly connections: ConnectionSet;
  private readonly watchers: WatcherSet;
  private readonly channel: Channel;
  private readonly mask: number;
  private onClose: (() => void) | undefined = undefined;

  /** Takes over `channel`, unless it throws. */
  constructor(connections: ConnectionSet, watchers: WatcherSet, channel: Channel, mask: number) {
    channel.access(Rights.WRITE, "send events on");
    super(connections.loop, channel, Signals.PEER_CLOSED);
    this.connections = connections;
    this.watchers = watchers;
    this.channel = channel;
    this.mask = mask;
  }

  /** Reports the entries that exist, and from then on the directory's changes. */
  start(names: readonly string[], onClose: (() => void) | undefined): void {
    this.onClose = onClose;
    this.connections.add(this);
    this.watchers.add(this);
    const existing = [".", ...names].map((name): DirectoryEvent => ({ kind: "existing", name }));
    this.send(existing);
    this.send([{ kind: "idle", name: "" }]);
  }

  send(events: readonly DirectoryEvent[]): void {
    scratch ??= new Uint8Array(Number(MAX_BUF));
    let length = 0;
    for (const event of events) {
      if (!isInMask(event, this.mask)) continue;
      const end = packEvent(scratch, length, event);
      if (end === length) this.write(scratch.subarray(0, length));
      length = end === length ? packEvent(scratch, 0, event) : end;
    }
    if (length > 0) this.write(scratch.subarray(0, length));
  }

  close(): void {
    // Closing the channel calls `interrupted`, which does the rest.
    this.channel.close();
  }

  protected ready(): void {
    this.close();
  }

  protected interrupted(): void {
    this.channel.close();
    this.watchers.delete(this);
    const { onClose } = this;
    this.onClose = undefined;
    onClose?.();
    this.connections.delete(this);
  }

  /** A directory cannot wait for its watchers. So events go past a full queue, up to a limit that bounds the memory. */
  private write(bytes: Uint8Array): void {
    const { channel } = this;
    if (!this.isWatching) return;
    const hasRoom = channel.unreadCost <= channel.queueLimit + DEFAULT_QUEUE_LIMIT;
    if (hasRoom && writePastLimit(channel, Packet.from(bytes))) return;
    channel.closeWithCause({ message: "the watcher has left too many events unread" });
  }
}
