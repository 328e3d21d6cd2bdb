import { afterAll, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import {
  addWait,
  Channel,
  EventPair,
  Packet,
  ROOM,
  Signals,
  Socket,
  Vmo,
  ZxEvent,
} from "../../../src/channel/index.js";
import { connectBufferStore } from "../../../src/thread/memory/buffer-store.js";
import { formatHeap } from "../../../src/thread/memory/heap.js";
import * as memory from "../../../src/thread/memory/memory.js";
import { recoverLockFrom, transact } from "../../../src/thread/memory/transaction.js";
import { moveReference } from "../../../src/thread/objects/records.js";
import { releaseAll } from "../../../src/thread/objects/release.js";
import { receiveHandle, sendHandles } from "../../../src/thread/objects/transfer.js";
import * as heldObjects from "../../../src/thread/wake/held-objects.js";
import { claimThread } from "../../../src/thread/wake/thread-table.js";
import * as wakeKeys from "../../../src/thread/wake/wake-keys.js";
import { fill, packet, testFlow } from "../../channel/flow.js";
import { bytes, outcomeOf, own, statusOf } from "../../channel/support.js";
import { deliverWakes, MIB, simulateWorker } from "./simulated-threads.js";

const { READABLE, WRITABLE, PEER_CLOSED, USER_0, USER_1 } = Signals;

memory.setSharedMemoryLimit(8 * MIB);
const buffer = memory.createMemory();
memory.attachMemory(buffer, memory.ROOT);
transact(formatHeap);
const worker = await simulateWorker(buffer, () => claimThread(0));

let supervisorPort: MessagePort | undefined;
connectBufferStore((port) => (supervisorPort = port));
afterAll(() => supervisorPort?.close());

const used = () => memory.sharedMemoryUsage().used;
const wakeRoot = () => deliverWakes({ ...heldObjects, ...wakeKeys });

// The first to be registered runs last, once the test's handles have closed.
beforeEach(() => {
  onTestFinished(() => {
    wakeRoot();
    expect([used(), memory.loadWord(memory.UNREAD_WORDS)]).toEqual([0, 0]);
  });
});

function sendTo(thread: number, handle) {
  let reference = 0;
  try {
    sendHandles([handle], ([sent]) => {
      reference = sent;
      moveReference(sent, thread);
    });
  } finally {
    handle.close();
  }
  return reference;
}

/** Moves the object to shared memory, and keeps it on this thread. */
const share = (handle) => own(receiveHandle(sendTo(memory.ROOT, handle)));
const toWorker = (handle) => own(worker.receiveHandle(sendTo(worker.index, handle)));

/** A pair of which the worker holds the second end. */
function across([near, far]) {
  return [own(near), toWorker(far)];
}

function watch(handle, signals: number) {
  const told = vi.fn();
  addWait(handle, signals, told);
  return () => {
    wakeRoot();
    return told.mock.calls[0]?.[0];
  };
}

testFlow(share);

describe("a wait that is in place", () => {
  test("sees another thread's pulse, and a later wait does not", async () => {
    const [near, far] = across(EventPair.create());
    const [early, other] = [watch(near, USER_0), watch(near, USER_1)];
    far.signalPeer(0, USER_0);
    far.signalPeer(USER_0, 0);
    const late = watch(near, USER_0);
    expect([early(), late(), other(), near.signals]).toEqual([USER_0, undefined, undefined, 0]);
    far.signalPeer(0, USER_1);
    far.signalPeer(USER_1, 0);
    expect([other(), late()]).toEqual([USER_1, undefined]);
  });

  test("sees what came and went on a socket that another thread also holds", () => {
    const [near, far] = across(Socket.create());
    const alsoNear = toWorker(near.duplicate());
    const readable = watch(near, READABLE);
    far.write(bytes(1));
    alsoNear.read();
    near.write(new Uint8Array(300_000));
    const writable = watch(near, WRITABLE);
    expect([readable(), writable()]).toEqual([READABLE, undefined]);
    far.read(1);
    alsoNear.write(bytes(1));
    expect([writable(), near.signals]).toEqual([WRITABLE, 0]);
  });

  test("sees a message that was read before the wake came", () => {
    const [near, far] = across(Channel.create());
    const readable = watch(near, READABLE);
    far.write(bytes(1));
    near.read();
    expect(readable()).toBe(READABLE | WRITABLE);
  });

  test("does not time out if the signal came while its thread was busy", async () => {
    const [near, far] = across(EventPair.create());
    const waits = [USER_0, USER_1].map((signal) => outcomeOf(near.wait(signal, { timeout: 0 })));
    far.signalPeer(0, USER_0);
    expect(await Promise.all(waits)).toEqual(["OK", "TIMED_OUT"]);
  });
});

describe("a writer that waits", () => {
  test("is woken once, by the read that passes its level", () => {
    const [near, far] = across(Channel.create({ queueLimit: 3000 }));
    fill(near);
    near.watchRoom(44);
    const wakes = Array.from({ length: 10 }, () => {
      far.read();
      const wasWoken = wakeKeys.hasPendingWake();
      wakeRoot();
      return wasWoken;
    });
    expect([wakes.indexOf(true), wakes.lastIndexOf(true)]).toEqual([4, 4]);
  });

  test("is told to try again when its channel moves to shared memory", () => {
    const [near, far] = own(Channel.create({ queueLimit: 600 }));
    fill(near);
    near.watchRoom(44);
    const room = watch(near, ROOM);
    toWorker(far);
    expect([room() & ROOM, near.unreadCost, near.unreadCount]).toEqual([ROOM, 600, 2]);
  });

  test("leaves a quarter of the memory for replies", () => {
    const [near, far] = across(Channel.create());
    while (near.tryWritePacket(Packet.from(new Uint8Array(60_000))) === "written");
    expect(used() / MIB).toBeCloseTo(6, 0.5);
    expect(far.tryWritePacket(worker.Packet.from(new Uint8Array(60_000)))).toBe("written");
    near.watchRoom(60_000);
    const room = watch(near, ROOM);
    for (let unread = near.unreadCount; unread > 0; unread--) {
      expect(room()).toBeUndefined();
      far.retain(60_256);
      far.read();
    }
    expect([room() & ROOM, near.isShortOfMemory(7 * MIB)]).toEqual([ROOM, false]);
  });

  const body = (size: number) => Object.assign(packet(0, size), { handles: [Vmo.create(size)] });
  const withVmo = (size: number) => Object.assign(body(size), { extraCost: 0 });

  test("can always put one body in an empty queue, unless it is larger than all shared memory", () => {
    const pairs = [0, 1, 2].map(() => Channel.create().map(share));
    expect(pairs.map(([near]) => near.tryWritePacket(body(5 * MIB)))).toEqual(["written", "written", "written"]);
    const second = body(5 * MIB);
    expect([pairs[1][0].tryWritePacket(second), Math.round(used() / MIB)]).toEqual(["full", 5]);
    second.discard();
    expect(statusOf(() => pairs[0][1].tryWritePacket(body(9 * MIB)))).toBe("NO_MEMORY");
  });

  test("does not wait for messages whose reader waits too", () => {
    const pairs = [0, 1].map(() => Channel.create().map(share));
    for (const [client] of pairs) for (let count = 0; count < 60; count++) client.write(new Uint8Array(60_000));
    const waiting = withVmo(3 * MIB);
    expect(pairs[0][1].tryWritePacket(waiting)).toBe("full");
    expect(statusOf(() => pairs[1][1].tryWritePacket(withVmo(3 * MIB)))).toBe("NO_MEMORY");
    pairs[1][1].close();
    expect(pairs[0][1].tryWritePacket(waiting)).toBe("written");
  });

  test("waits for the memory of a body that another channel's reader will free", () => {
    const [[first, firstFar], [second, secondFar]] = [across(Channel.create()), across(Channel.create())];
    const waiting = withVmo(5 * MIB);
    expect([first.tryWritePacket(body(5 * MIB)), second.tryWritePacket(waiting)]).toEqual(["written", "full"]);
    second.watchRoom(5 * MIB);
    const room = watch(second, ROOM);
    const [vmo] = firstFar.read().handles;
    expect(room()).toBeUndefined();
    vmo.close();
    expect([room() & ROOM, second.tryWritePacket(waiting)]).toEqual([ROOM, "written"]);
    expect(own(secondFar.read().handles)[0].size).toBe(5 * MIB);
  });

  test("is woken to fail once reading can no longer free enough", () => {
    const [[first, firstFar], [second]] = [across(Channel.create()), across(Channel.create())];
    for (let count = 0; count < 70; count++) first.write(new Uint8Array(60_000));
    const waiting = withVmo(5 * MIB);
    expect(second.tryWritePacket(waiting)).toBe("full");
    second.watchRoom(5 * MIB);
    const room = watch(second, ROOM);
    share(Vmo.create(3.5 * MIB));
    firstFar.read();
    expect([room() & ROOM, statusOf(() => second.tryWritePacket(waiting))]).toEqual([ROOM, "NO_MEMORY"]);
  });

  test("waits for its own reader, who may close the VMOs in the queue", () => {
    const [near, far] = across(Channel.create());
    near.write(bytes(), [Vmo.create(5 * MIB)]);
    const waiting = withVmo(5 * MIB);
    expect(near.tryWritePacket(waiting)).toBe("full");
    near.watchRoom(0);
    const room = watch(near, ROOM);
    expect(room()).toBeUndefined();
    far.read().handles[0].close();
    expect([room() & ROOM, near.tryWritePacket(waiting)]).toEqual([ROOM, "written"]);
  });

  test.each([
    ["a VMO that is held", () => share(Vmo.create(5 * MIB))],
    ["a message that only the writer could read", (far) => far.writePacket(body(5 * MIB))],
  ])("fails at once if the memory is taken by %s", (_, take) => {
    const [near, far] = Channel.create().map(share);
    take(far);
    expect(statusOf(() => near.tryWritePacket(withVmo(5 * MIB)))).toBe("NO_MEMORY");
  });
});

test("a blocking call counts its reply as read, and leaves other messages unread", () => {
  const [near, far] = across(Channel.create());
  const request = packet();
  far.write(bytes(1));
  far.write(new Uint8Array(Int32Array.of(-5).buffer));
  near.callPacket(request, -5, undefined).release();
  expect([far.unreadCount, far.unreadCost, near.read().bytes]).toEqual([1, 257, bytes(1)]);
});

test("a VMO in a block that was used before shows none of the old bytes", () => {
  share(Vmo.from(new Uint8Array(8192).fill(1))).close();
  const vmo = share(Vmo.create(8192));
  vmo.write(bytes(2), 5000);
  expect(vmo.read().reduce((sum, byte) => sum + byte)).toBe(2);
});

describe("when shared memory runs out", () => {
  test("writes fail, what was queued can be read, a close still works, and the room comes back", () => {
    const [near, far] = across(Channel.create());
    const [other, otherFar] = across(Channel.create());
    let count = 0;
    expect(() => {
      for (; ; count++)
        near.write(new Uint8Array(count % 3 ? 1000 : 30_000).fill(count), count % 2 ? [ZxEvent.create()] : []);
    }).toThrow(/out of shared memory.*The limit for all threads is 8 MiB.*NO_MEMORY/);
    expect(used()).toBeGreaterThan(7.9 * MIB);
    otherFar.closeWithCause({ message: "large", error: new Error("x".repeat(50_000)) });
    expect(other.signals).toBe(PEER_CLOSED);
    const seen = Array.from({ length: count }, () => far.read()).map((message) => [
      message.bytes.at(-1),
      own(message.handles).length,
    ]);
    expect(seen).toEqual(seen.map((_, number) => [number % 256, number % 2]));
    expect(far.signals).toBe(WRITABLE);
    expect(share(Vmo.create(7 * MIB)).read(6 * MIB, 3)).toEqual(bytes(0, 0, 0));
  });

  test("a channel with more unread than fits keeps all of its messages, in order", () => {
    const [near, far] = own(Channel.create());
    for (let count = 0; count < 150; count++) near.write(new Uint8Array(60_000).fill(count), [ZxEvent.create()]);
    expect(statusOf(() => sendHandles([far], () => {}))).toBe("NO_MEMORY");
    const seen = Array.from({ length: 150 }, () => far.read()).map((message) => [
      message.bytes[0],
      own(message.handles).length,
    ]);
    expect(seen).toEqual(seen.map((_, number) => [number, 1]));
  });
});

test("memory that lies in small gaps takes large messages, sockets and VMOs", () => {
  const [near, far] = across(Channel.create());
  const [socket, socketFar] = across(Socket.create({ datagram: true }));
  const growing = share(Vmo.from(bytes(7), { resizable: true }));
  const blocks: number[] = [];
  do blocks.push(worker.transact(() => worker.tryAllocate(250)));
  while (blocks.at(-1) !== 0);
  const freeEvery = (parity: number) => {
    for (let index = parity; index < blocks.length; index += 2) worker.transact(() => worker.free(blocks[index]));
  };
  freeEvery(0);
  onTestFinished(() => freeEvery(1));

  const data = Buffer.alloc(200_000, "a pattern of odd length");
  for (const length of [65_536, 2000, 0, 500, 2000]) near.write(data.subarray(0, length));
  for (const length of [65_536, 2000, 0, 500, 2000])
    expect(data.subarray(0, length).equals(far.read().bytes)).toBe(true);
  for (const length of [3001, 200_000]) socket.write(data.subarray(0, length));
  for (const length of [3001, 200_000]) expect(data.subarray(0, length).equals(socketFar.read())).toBe(true);
  const vmo = share(Vmo.create(2 * MIB));
  vmo.write(data, MIB + 1);
  growing.resize(MIB);
  expect([data.equals(vmo.read(MIB + 1, data.length)), growing.read(0, 2)]).toEqual([true, bytes(7, 0)]);
  expect([() => share(Vmo.create(2 * MIB)), () => growing.resize(3 * MIB)].map(statusOf)).toEqual([
    "NO_MEMORY",
    "NO_MEMORY",
  ]);
  expect([growing.size, used() > 6.9 * MIB]).toEqual([MIB, true]);
});

test("a VMO for a shared channel is made in shared memory, and lent to its only holder with no copy", () => {
  const [near, far] = across(Channel.create());
  const before = used();
  const vmo = Vmo.createFor(near, MIB);
  expect(used() - before).toBeGreaterThan(MIB);
  vmo.write(bytes(1, 2), 1);
  const kept = vmo.duplicate();
  near.write(bytes(), [vmo]);
  const [received] = own(far.read().handles);
  const lent = () => received.borrowBytes(3);
  expect([received.isOnlyHandle, lent(), lent().buffer === buffer]).toEqual([false, bytes(0, 1, 2), false]);
  kept.close();
  expect([received.isOnlyHandle, lent(), lent().buffer === buffer]).toEqual([true, bytes(0, 1, 2), true]);
  expect([received.borrowBytes(4), received.takeContents().bytes.buffer === buffer]).toEqual([
    bytes(0, 1, 2, 0),
    false,
  ]);
  expect(own(Vmo.createFor(near, 7 * MIB)).object.state.isShared).toBe(false);
});

test.each([
  ["before", [bytes(1)]],
  ["after", [bytes(1), bytes(2)]],
])("a thread that dies %s the commit, with the lock held, leaves its write undone or done", (when, messages) => {
  const [near, far] = Channel.create();
  const dying = worker.receiveHandle(sendTo(worker.index, far));
  dying.write(bytes(1));
  let atDeath: Int32Array;
  worker.transact(() => {
    worker.appendBlock(dying.object.state.record, worker.createMessageBlock(worker.Packet.from(bytes(2)), []));
    atDeath = memory.sharedWords.slice();
    atDeath[memory.IS_COMMITTED] = Number(when === "after");
  });
  dying.object.state.forget();
  memory.sharedWords.set(atDeath);
  recoverLockFrom(worker.index);
  releaseAll(worker.index, { message: "it died" });
  expect(messages.map(() => near.read().bytes)).toEqual(messages);
  expect([statusOf(() => near.read()), near.peerCloseCause]).toEqual(["PEER_CLOSED", { message: "it died" }]);
  near.close();
});

test("a thread that dies as it enters its queue's first segment leaves that segment whole", () => {
  const [near, far] = own(Channel.create());
  const [kept, sent] = own(EventPair.create());
  const dying = worker.receiveHandle(sendTo(worker.index, far));
  near.write(bytes(1));
  near.write(bytes(2), [sent]);
  const store = vi.spyOn(Atomics, "store").mockImplementationOnce(() => {
    throw new Error("stopped");
  });
  expect(() => dying.read()).toThrow("stopped");
  store.mockRestore();
  dying.object.state.forget();
  releaseAll(worker.index);
  expect([near.signals, kept.signals]).toEqual([PEER_CLOSED, PEER_CLOSED]);
});
