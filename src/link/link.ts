import { type Channel, type CloseCause, Status, ZxError } from "../channel/index.js";
import { type LinkHooks, Session } from "./session.js";
import type { LinkEndpoint } from "./transport/open-transport.js";

const DEFAULT_MAX_UNREAD_BYTES = 2 ** 31;

/** Settings for one side of a link. */
export interface LinkOptions {
  /** The link ends if the other side sends more than this many bytes that nobody here has read. 2 GiB by default. */
  maxUnreadBytes?: number | undefined;
  /** @internal */
  hooks?: LinkHooks;
}

/** One side of a link. It ends by itself once its channel, and every end that crossed it, has closed. */
export interface Link extends Disposable {
  /** This side's end of the link's channel. It can be bound and written to at once. */
  readonly channel: Channel;
  /** Resolves when the link ends: with an error if it failed, or else with undefined. It never rejects. */
  readonly closed: Promise<ZxError | undefined>;
  /** Ends the link now. Every end that crosses it sees its peer close, and messages that wait for room are dropped. */
  close(): void;
  /** @internal Whether the other side has opened its link too. */
  readonly hasConnected: boolean;
  /** @internal Whether someone waits for the signals of an end, socket or eventpair whose peer is across the link. */
  readonly hasWaits: boolean;
  /** @internal As `close`, and the peers of the link's ends learn the cause. */
  closeWithCause(cause: CloseCause): void;
}

/**
 * Carries a channel, and the handles sent through it, over a MessagePort, a Worker, a child process or streams of bytes.
 * Each side calls this once. The link closes a port or streams when it ends, and leaves a worker or process running.
 *
 * @throws ZxError INVALID_ARGS if no link can run over the endpoint.
 * @example
 * const { channel } = openLink(fork("./child.js")); // In the child: openLink(process)
 * const echo = bindClient(Echo, new ClientEnd(channel));
 */
export function openLink(endpoint: LinkEndpoint, options: LinkOptions = {}): Link {
  const { maxUnreadBytes = DEFAULT_MAX_UNREAD_BYTES, hooks } = options ?? {};
  if (typeof maxUnreadBytes !== "number" || !(maxUnreadBytes > 0)) {
    throw new ZxError(Status.INVALID_ARGS, `maxUnreadBytes must be a number above 0, not ${String(maxUnreadBytes)}`);
  }
  const session = new Session(endpoint, maxUnreadBytes, hooks);
  const close = (): void => session.close({ message: "the link was closed" });
  return {
    channel: session.channel,
    closed: session.closed,
    close,
    [Symbol.dispose]: close,
    get hasConnected(): boolean {
      return session.hasConnected;
    },
    get hasWaits(): boolean {
      return session.hasWaits;
    },
    closeWithCause: (cause) => session.close(cause),
  };
}
