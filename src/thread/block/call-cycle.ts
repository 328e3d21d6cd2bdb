// Finds cycles of blocking calls. A cycle alone proves nothing, since a blocked thread still serves its idle loops. It is
// a deadlock once each thread in it has said that, while its own call is pending, it cannot answer the call to it.
import { type Blocker, DeadlockError } from "../../channel/index.js";
import { currentThread, ROOT, sharedWords, THREAD_COUNT, threadRecord } from "../memory/memory.js";
import { OWNER } from "../objects/records.js";
import { SharedChannelState } from "../objects/shared-channel.js";
import { heldObject } from "../wake/held-objects.js";
import { BLOCKED_CALL } from "../wake/thread-table.js";
import { CONTROL_KEY, hasPendingWake, wakeThread } from "../wake/wake-keys.js";

/** A thread publishes two calls while it sleeps: the one that it waits for, and one that it cannot answer. */
const AWAITED = BLOCKED_CALL;
const STUCK = BLOCKED_CALL + 2;

interface Call {
  /** The record of the server's end, or 0 for no call. */
  readonly server: number;
  readonly txid: number;
}

interface Caller extends Call {
  readonly thread: number;
}

const NO_CALL: Call = { server: 0, txid: 0 };

/** Shows other threads the call that this one sleeps in, and throws if that completes a deadlock. */
export function publishCall({ object, txid }: Blocker, hasTimers: boolean): void {
  if (txid === 0 || !(object.state instanceof SharedChannelState)) return;
  store(AWAITED, { server: object.state.peer, txid });
  const callers = findCycle();
  const incoming = callers.at(-1);
  if (incoming === undefined || callers.length === 1) return;
  const reason = whyUnanswerable(incoming, hasTimers);
  if (reason === undefined) return;
  store(STUCK, incoming);
  const undecided = callers.find(({ thread }, index) => !isStuckOn(thread, callers.at(index - 1) as Call));
  // A thread that fell asleep before the cycle was complete must look again. Then only the lowest thread fails its call.
  const next = undecided?.thread ?? Math.min(...callers.map(({ thread }) => thread));
  if (next !== currentThread) {
    wakeThread(next, CONTROL_KEY);
  } else if (undecided === undefined) {
    throw new DeadlockError(
      `${callers.length} threads are blocked in calls to each other, and this one cannot answer the call to it: ${reason}`,
    );
  }
}

/** Must come before the thread takes its pending wake keys. */
export function withdrawCall(): void {
  store(STUCK, NO_CALL);
  store(AWAITED, NO_CALL);
}

/** The calls that lead from this thread back to it, or none. */
function findCycle(): Caller[] {
  const callers: Caller[] = [];
  let thread = currentThread;
  do {
    const call = load(thread, AWAITED);
    if (call.server === 0 || callers.some((caller) => caller.thread === thread)) return [];
    callers.push({ thread, ...call });
    // If that caller has just woken, the record may be gone and this may be any number.
    thread = Atomics.load(sharedWords, call.server + OWNER);
    if (thread < ROOT || thread >= THREAD_COUNT) return [];
  } while (thread !== currentThread);
  return callers;
}

function whyUnanswerable({ server, txid }: Call, hasTimers: boolean): string | undefined {
  const object = heldObject(server);
  if (object === undefined) return undefined;
  if (object.isObserved || hasTimers) return object.deadlockReason(txid);
  return "nothing serves the end that it came to. Bind that end before blocking, or use an asynchronous client";
}

function isStuckOn(thread: number, call: Call): boolean {
  // Looked at first: a thread that has been woken may be about to find its reply.
  if (hasPendingWake(thread)) return false;
  const stuck = load(thread, STUCK);
  return stuck.server === call.server && stuck.txid === call.txid;
}

function store(field: number, { server, txid }: Call): void {
  Atomics.store(sharedWords, threadRecord(currentThread) + field + 1, txid);
  Atomics.store(sharedWords, threadRecord(currentThread) + field, server);
}

function load(thread: number, field: number): Call {
  const server = Atomics.load(sharedWords, threadRecord(thread) + field);
  return { server, txid: Atomics.load(sharedWords, threadRecord(thread) + field + 1) };
}
