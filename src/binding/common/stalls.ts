// What happens to pending calls when the whole process has nothing left to run. Calls whose request nobody has read
// fail with DEADLOCK. If there are none, a warning names the calls that handlers still hold, and the process exits.
import type { Loop } from "../../async-loop/index.js";
import { afterHostTurn, type Channel, type KernelObject, Rights } from "../../channel/index.js";
import { checksStallsItself } from "./hooks.js";

/** A client, or a server's queue of requests, on which calls may be waiting. */
export interface Waiter {
  /** Whether it is in this file's list. Only this file sets it. */
  isListed: boolean;
  /** Whether nothing waits. */
  isPassive(): boolean;
  /** Fails the calls that no handler has been given, and gives their number. */
  failUnreadCalls(): number;
}

export interface WaitingClient extends Waiter {
  readonly loop: Loop;
  readonly channel: Channel;
  /** Whether a call is pending, or a sender waits for room. */
  readonly isCalling: boolean;
  readonly hub: { readonly isIterated: boolean } | undefined;
  /** The full name of each pending call's method. */
  pendingCalls(): string[];
  /** The full names of the events that are waited for. */
  awaitedEvents(): string[];
}

/** Passive waiters leave the list only when it has doubled, so a call pays for no more than a test of `isListed`. */
const waiters = /* @__PURE__ */ new Set<Waiter>();
const stallListeners = /* @__PURE__ */ new Set<() => boolean>();
/** With more clients than this in use by turns, each sweep removes some that are soon listed again. */
const MIN_SWEEP_SIZE = 1024;
let sweepSize = MIN_SWEEP_SIZE;
let isListening = false;
let lastWarning = "";

export function listWaiter(waiter: Waiter): void {
  if (waiters.size >= sweepSize) {
    for (const other of waiters) if (other.isPassive()) unlistWaiter(other);
    sweepSize = Math.max(MIN_SWEEP_SIZE, 2 * waiters.size);
  }
  waiter.isListed = true;
  waiters.add(waiter);
  listenForExit();
}

/**
 * Calls `listener` when the process has nothing left to run and no call has failed for that, before any warning. It
 * returns true if it has made new work. Gives the function that removes it.
 */
export function onStall(listener: () => boolean): () => void {
  stallListeners.add(listener);
  listenForExit();
  return () => void stallListeners.delete(listener);
}

/** True if one of the listeners of `onStall` has made new work. */
export function runStallListeners(): boolean {
  return [...stallListeners].some((listener) => listener());
}

function listenForExit(): void {
  if (isListening) return;
  isListening = true;
  globalThis.process?.on?.("beforeExit", checkBeforeExit);
}

export function unlistWaiter(waiter: Waiter): void {
  waiter.isListed = false;
  waiters.delete(waiter);
}

/**
 * Fails this thread's calls that nothing has read, and gives their number. `accept` picks the client ends whose calls
 * may fail. Run it again at each further stall, as it fails the surest cases first.
 */
export function failUnreadCalls(accept: (clientEnd: KernelObject) => boolean = () => true): number {
  const unserved: Waiter[] = [];
  const served: Waiter[] = [];
  for (const waiter of waiters) {
    const end = isClient(waiter) ? waiter.channel.access(Rights.NONE, "inspect") : undefined;
    if (end === undefined) served.push(waiter);
    else if (accept(end)) (end.state.localPeer()?.isObserved ? served : unserved).push(waiter);
  }
  const fail = (list: Waiter[]): number => list.reduce((count, waiter) => count + waiter.failUnreadCalls(), 0);
  // A server may be stuck behind a call that nobody serves, and read on once that call has failed.
  return fail(unserved) || fail(served);
}

/** Whether `failUnreadCalls` or `warnOfHeldCalls` could have anything to do on this thread. */
export function hasPendingCalls(): boolean {
  return [...waiters].some((waiter) => (isClient(waiter) ? waiter.isCalling : !waiter.isPassive()));
}

/** Whether a call, a sender or an event iterator waits for a peer behind a link. Listeners do not count. */
export function awaitsRemotePeer(): boolean {
  return clients().some(({ channel, isCalling, hub }) => channel.hasRemotePeer && (isCalling || hub?.isIterated));
}

/** The methods and events, by full name, that the clients on `loop` wait for. */
export function waitingOn(loop: Loop): string[] {
  const own = clients().filter((client) => client.loop === loop);
  return [...new Set(own.flatMap((client) => [...client.pendingCalls(), ...client.awaitedEvents()]))];
}

/** Warns that the process is about to exit with this thread's calls unanswered. It does not repeat a warning. */
export function warnOfHeldCalls(): void {
  const counts = new Map<string, number>();
  for (const method of clients().flatMap((client) => client.pendingCalls())) {
    counts.set(method, (counts.get(method) ?? 0) + 1);
  }
  const list = [...counts].map(([method, count]) => (count === 1 ? method : `${method} (${count} calls)`)).join(", ");
  if (list === "" || list === lastWarning) return;
  lastWarning = list;
  console.warn(`zirconia: warning: nothing is left to run, and these calls were never answered: ${list}`);
}

function isClient(waiter: Waiter): waiter is WaitingClient {
  return "pendingCalls" in waiter;
}

function clients(): WaitingClient[] {
  return [...waiters].filter(isClient);
}

function checkBeforeExit(): void {
  if (!checksStallsItself) return;
  // Node emits `beforeExit` again only if its event loop has had more work.
  if (failUnreadCalls() > 0 || runStallListeners()) afterHostTurn(() => {});
  else warnOfHeldCalls();
}
