// What a client makes of a server that closes.
import type { Loop } from "../../async-loop/index.js";
import { type Channel, Rights, Signals, Status } from "../../channel/index.js";
import { quote } from "../../text/index.js";
import { type Teardown, withPeerCause } from "../common/errors.js";

/** How long a client waits for the close that follows an epitaph. A server that never closes only delays the error. */
export const CLOSE_WAIT_MS = 500;

/** Whether an epitaph came from another thread ahead of the close, which brings the cause. */
export function isCloseOnItsWay(channel: Channel): boolean {
  if (channel.signals & Signals.PEER_CLOSED) return false;
  return channel.hasRemotePeer || channel.access(Rights.NONE, "inspect").state.localPeer() === undefined;
}

/** Calls back when the close that follows an epitaph has come, or has taken too long. */
export function afterClose(channel: Channel, loop: Loop, callback: () => void): void {
  if (!isCloseOnItsWay(channel)) {
    callback();
    return;
  }
  const timer = loop.postDelayed(callback, CLOSE_WAIT_MS);
  loop.wait(channel, Signals.PEER_CLOSED, () => {
    timer.cancel();
    callback();
  });
}

/** The teardown for a server that has closed the connection to `path`, with or without an epitaph. */
export function serverClosed(channel: Channel, path: string | undefined, epitaph?: number): Teardown {
  const closed = `the server closed the connection${path === undefined ? "" : ` to ${quote(path)}`}`;
  if (epitaph === undefined) {
    return withPeerCause(channel, { reason: "PEER_CLOSED", status: Status.PEER_CLOSED, message: closed });
  }
  const status = epitaph === Status.OK ? Status.PEER_CLOSED : epitaph;
  const isMissing = epitaph === Status.NOT_FOUND && path !== undefined;
  const message = isMissing ? `nothing is served at ${quote(path)}` : `${closed} with an epitaph`;
  return withPeerCause(channel, { reason: "EPITAPH", status, epitaph, message });
}
