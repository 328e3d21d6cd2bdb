import type { Loop } from "../../async-loop/index.js";
import type { ServerEnd } from "../../binding/index.js";
import { Status, startTimer } from "../../channel/index.js";
import {
  type Directory,
  type Folder,
  type Leaf,
  type OpenRequest,
  OutgoingDirectory,
  refuse,
} from "../../svc/index.js";

/** An export that serves and never returns has added all that it will, this long after its first entry. */
const SETTLING_MS = 5000;

/** What becomes of a component's outgoing directory. */
export interface OutgoingObserver {
  firstEntry(): void;
  refused(path: string): void;
}

/**
 * A component's outgoing directory. While the component starts, all requests wait for its first entry, and then those
 * for what is not there yet.
 */
export class ProgramOutgoing extends OutgoingDirectory {
  hasEntries = false;
  /** Unset while the base class adds its empty svc folder. */
  private readonly observer: OutgoingObserver | undefined;
  private waiting: [Folder, OpenRequest][] | undefined = [];
  private unserved: ServerEnd<Directory> | undefined;
  private stopTimer: (() => void) | undefined;

  constructor(loop: Loop, end: ServerEnd<Directory>, observer: OutgoingObserver) {
    super({ loop });
    this.observer = observer;
    this.unserved = end;
    this.server.onMissing = (folder, request) => {
      if (this.waiting) {
        this.waiting.push([folder, request]);
        return;
      }
      observer.refused(request.path);
      refuse(request.channel, Status.NOT_FOUND);
    };
  }

  /** @internal */
  override add(path: string, node: Folder | Leaf): void {
    super.add(path, node);
    if (this.observer === undefined) return;
    if (!this.hasEntries) {
      this.hasEntries = true;
      if (this.waiting) this.stopTimer = startTimer(() => this.stopWaiting(), SETTLING_MS);
      this.beginServing();
      this.observer.firstEntry();
    }
    // Not at once: the instances of a service are often added in a row.
    if (this.waiting?.length) this.server.loop.post(() => this.retry(this.waiting && []));
  }

  /** From now on, what is missing is refused. */
  stopWaiting(): void {
    this.stopTimer?.();
    this.beginServing();
    this.retry(undefined);
  }

  override close(): void {
    this.stopTimer?.();
    for (const [, { channel }] of this.waiting ?? []) channel.close();
    this.waiting = undefined;
    this.unserved?.close();
    this.unserved = undefined;
    super.close();
  }

  private beginServing(): void {
    if (this.unserved) this.serve(this.unserved);
    this.unserved = undefined;
  }

  private retry(next: [] | undefined): void {
    const requests = this.waiting ?? [];
    this.waiting = next;
    for (const [folder, request] of requests) this.server.open(folder, request);
  }
}
