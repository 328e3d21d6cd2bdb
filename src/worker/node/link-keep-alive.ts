// Node's workers and child processes are unref'd, so that an idle one lets the process end. One timer keeps the process
// alive instead, for as long as anything waits for the other side of a link. No call pays for a ref and an unref.
import { awaitsRemotePeer } from "../../binding/index.js";
import { startTimer } from "../../channel/index.js";
import type { Link, LinkEndpoint } from "../../link/index.js";
import type { HostSettings, KeepAlive } from "../host/host.js";
import { linkToWorker } from "../host/worker-link.js";

/** Nothing reports the end of a wait on a passed end, so the timer looks: soon after a message, then less often. */
const FIRST_DELAY_MS = 4;
const MAX_DELAY_MS = 256;

const links = new Set<Link>();
let holds = 0;
/** The delay of the running timer, or 0. */
let delay = 0;
let cancelTimer: (() => void) | undefined;

export const linkKeepAlive: KeepAlive = {
  hold(): void {
    holds++;
    if (delay === 0) lookSoon();
  },
  release(): void {
    if (--holds === 0) lookSoon();
  },
};

/** Opens a link that keeps the process alive while something waits on one of its ends. */
export function linkToNodeWorker(endpoint: LinkEndpoint, settings: HostSettings): Link {
  const link = linkToWorker(endpoint, settings, lookSoon);
  if (links.size === 0) process.prependListener("beforeExit", stayIfAwaited);
  links.add(link);
  link.closed.then(() => {
    links.delete(link);
    if (links.size === 0) process.off("beforeExit", stayIfAwaited);
  });
  return link;
}

function isAwaited(): boolean {
  return holds > 0 || (links.size > 0 && awaitsRemotePeer()) || [...links].some((link) => link.hasWaits);
}

/** A wait for a signal or an event can begin without any message. */
function stayIfAwaited(): void {
  if (isAwaited()) lookSoon();
}

function lookSoon(): void {
  if (delay !== FIRST_DELAY_MS) lookAfter(FIRST_DELAY_MS);
}

function lookAfter(milliseconds: number): void {
  cancelTimer?.();
  delay = milliseconds;
  cancelTimer = startTimer(look, delay);
}

function look(): void {
  if (isAwaited()) lookAfter(Math.min(MAX_DELAY_MS, 2 * delay));
  else delay = 0;
}
