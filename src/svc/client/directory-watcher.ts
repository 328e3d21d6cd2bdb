import { type Loop, Watcher } from "../../async-loop/index.js";
import { bindClient, type Client, type ClientEnd, FidlError } from "../../binding/index.js";
import { Channel, Signals, Status, ZxError } from "../../channel/index.js";
import { quotePath } from "../common/path.js";
import { ALL_EVENTS, type DirectoryEvent, unpackEvents } from "../common/watch-events.js";
import type { DirectoryBasics } from "../gen/fuchsia.io.js";
import { basicDirectory } from "./basic-directory.js";
import type { DirectoryEnd } from "./remote-directory.js";

/** Watches a directory, and reports by callbacks on a loop, so it also works while the thread blocks in a call. */
export class DirectoryWatcher extends Watcher implements Disposable {
  /** Resolves once the server has answered or gone: with the error, if the watch was refused. */
  readonly refusal: Promise<unknown>;
  private readonly channel: Channel;
  private readonly directory: Client<DirectoryBasics>;
  private readonly onEvent: (event: DirectoryEvent) => void;
  private readonly onClosed: (error?: unknown) => void;

  /** Takes over `clientEnd`. `onClosed` is called last, unless the watcher is disposed of first. */
  constructor(
    clientEnd: DirectoryEnd,
    loop: Loop,
    onEvent: (event: DirectoryEvent) => void,
    onClosed: (error?: unknown) => void,
  ) {
    const directory = bindClient(basicDirectory(), clientEnd as ClientEnd as ClientEnd<DirectoryBasics>, { loop });
    const [channel, watcher] = Channel.create();
    super(loop, channel, Signals.READABLE | Signals.PEER_CLOSED);
    this.channel = channel;
    this.directory = directory;
    this.onEvent = onEvent;
    this.onClosed = onClosed;
    this.refusal = directory
      .watch({ mask: ALL_EVENTS, options: 0, watcher })
      .then(
        ({ s }) => (s === Status.OK ? undefined : new ZxError(s, `cannot watch ${quotePath(clientEnd.path ?? ".")}`)),
        (error) => (error instanceof FidlError && error.reason === "VOLUNTARY_SHUTDOWN" ? undefined : error),
      )
      .finally(() => directory.$.close());
  }

  /** While the watcher is paused, events wait in its channel. */
  setPaused(isPaused: boolean): void {
    this.want(isPaused ? Signals.NONE : Signals.READABLE | Signals.PEER_CLOSED);
  }

  [Symbol.dispose](): void {
    this.stop();
    this.channel.close();
    this.directory.$.close();
  }

  protected ready(signals: number): void {
    if ((signals & Signals.READABLE) === 0) {
      const cause = this.channel.peerCloseCause;
      this.end(
        cause && new ZxError(Status.PEER_CLOSED, `the watch has ended: ${cause.message}`, { cause: cause.error }),
      );
      return;
    }
    const { bytes, handles } = this.channel.read();
    for (const handle of handles) handle.close();
    let events: DirectoryEvent[];
    try {
      events = unpackEvents(bytes);
    } catch (error) {
      this.end(error);
      return;
    }
    for (const event of events) {
      if (this.isWatching && (event.kind !== "existing" || event.name !== ".")) this.onEvent(event);
    }
    if (events.some(({ kind }) => kind === "deleted") && this.isWatching) this.end(undefined);
  }

  protected interrupted(): void {
    this.end(undefined);
  }

  /** The directory's client is left to `refusal`, because its reply or epitaph may still be unread. */
  private end(error: unknown): void {
    this.stop();
    this.channel.close();
    this.onClosed(error);
  }
}
