import type { Loop } from "../../../async-loop/index.js";
import type { ServerEnd } from "../../../binding/index.js";
import { type Channel, now, Status, startTimer, ZxError } from "../../../channel/index.js";
import {
  type Directory,
  type Folder,
  type Leaf,
  type OpenRequest,
  OutgoingDirectory,
  refuse,
} from "../../../svc/index.js";
import { quote } from "../../../text/index.js";
import { OpenList } from "./open-list.js";

/** An export that serves and never returns has added all that it will, this long after its first entry. */
const SETTLING_MS = 5000;

/** What becomes of a component's outgoing directory. */
export interface OutgoingObserver {
  firstEntry(): void;
  refused(reason: string): void;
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
  private readonly servicePaths: readonly string[];
  /** The ends that its protocols were given. One that has been bound or passed on is no longer valid. */
  private readonly accepted = new OpenList<Channel>((channel) => channel.isValid);
  private settledAt = Infinity;
  /** Runs only while a request waits, since a timer would keep the process alive and hide a deadlock. */
  private stopTimer: (() => void) | undefined;

  constructor(loop: Loop, end: ServerEnd<Directory>, servicePaths: readonly string[], observer: OutgoingObserver) {
    super({ loop });
    this.observer = observer;
    this.unserved = end;
    this.servicePaths = servicePaths;
    this.server.onMissing = (folder, request) => {
      if (this.waiting) {
        this.waiting.push([folder, request]);
        this.stopTimer ??= startTimer(() => this.stopWaiting(), Math.max(0, this.settledAt - now()));
        return;
      }
      const reason = `was asked for ${quote(request.path)}, which it has not added to its outgoing directory`;
      observer.refused(`${reason}, as with outgoing.addProtocol`);
      refuse(request.channel, Status.NOT_FOUND, `the server ${reason}`);
    };
  }

  /** @internal */
  override add(path: string, node: Folder | Leaf): void {
    super.add(path, this.trackingConnections(node));
    if (this.observer === undefined) return;
    if (!this.hasEntries) {
      this.hasEntries = true;
      this.settledAt = now() + SETTLING_MS;
      this.beginServing();
      this.observer.firstEntry();
    }
    // Not at once: the instances of a service are often added in a row.
    if (this.waiting?.length) this.server.loop.post(() => this.retry(this.waiting && []));
  }

  /** From now on, what is missing is refused. */
  stopWaiting(): void {
    if (this.waiting === undefined) return;
    // A service without instances can be watched for its first.
    if (this.hasEntries) for (const path of this.servicePaths) this.addEmptyFolder(path);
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

  /** Closes the connections that handlers have taken and not yet bound. */
  closeUnbound(): void {
    for (const channel of this.accepted.take()) channel.close();
  }

  private trackingConnections(node: Folder | Leaf): Folder | Leaf {
    if (node instanceof Map) {
      for (const [name, inner] of node) node.set(name, this.trackingConnections(inner));
      return node;
    }
    if (node.kind !== "protocol") return node;
    const open: Leaf["open"] = (request) => {
      this.accepted.add(request.channel);
      return node.open(request);
    };
    return { ...node, open };
  }

  private addEmptyFolder(path: string): void {
    try {
      if (!this.nodeAt(path)) super.add(path, new Map());
    } catch (error) {
      // The program serves that part of the directory by other means.
      if (!(error instanceof ZxError)) throw error;
    }
  }

  private beginServing(): void {
    if (this.unserved) this.serve(this.unserved);
    this.unserved = undefined;
  }

  private retry(next: [] | undefined): void {
    const requests = this.waiting ?? [];
    this.waiting = next;
    this.stopTimer?.();
    this.stopTimer = undefined;
    for (const [folder, request] of requests) this.server.open(folder, request);
  }
}
