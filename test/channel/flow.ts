// What the bindings need of a channel. The same tests run on local channels and on channels in shared memory.
import { describe, expect, test, vi } from "vitest";
import { addWait, Channel, Packet, ROOM, Signals, withCloseCause, ZxEvent } from "../../src/channel/index.js";
import { bytes, isCollected, own, statusOf } from "./support.js";

/** A packet that costs 300, or more with a body. */
export function packet(mark = 0, extraCost = 0) {
  return Object.assign(Packet.from(new Uint8Array(44).fill(mark)), { extraCost });
}

/** Writes until the queue is full, and gives the count. */
export function fill(channel: Channel) {
  let count = 0;
  while (channel.tryWritePacket(packet(count)) === "written") count++;
  return count;
}

/** `travel` gives a handle back, after it has taken the object to where the tests should run. */
export function testFlow(travel: (channel: Channel) => Channel) {
  const create = (queueLimit = undefined) => own(Channel.create({ queueLimit }).map(travel));
  const watch = (channel: Channel, length = 44) => {
    const told = vi.fn();
    channel.watchRoom(length);
    addWait(channel, ROOM, told);
    return () => told.mock.calls.length > 0;
  };

  describe("room", () => {
    test("a writer keeps the packet that does not fit, with its handles, and can overdraw", () => {
      const [a, b] = create(900);
      expect([fill(a), a.unreadCost, a.unreadCount, a.hasRoomFor(0), b.hasRoomFor(0)]).toEqual([
        3,
        900,
        3,
        false,
        true,
      ]);
      const event = ZxEvent.create();
      const { koid } = event;
      const late = Object.assign(packet(9), { dispositions: [{ handle: event, objectType: 0, rights: event.rights }] });
      expect([a.tryWritePacket(late), event.isValid, a.tryWritePacket(late, true)]).toEqual(["full", false, "written"]);
      expect(statusOf(() => a.writePacket(packet()))).toBe("NO_RESOURCES");
      const messages = [b.read(), b.read(), b.read(), b.read()];
      expect([messages.map((message) => message.bytes[0]), own(messages[3].handles)[0].koid]).toEqual([
        [0, 1, 2, 9],
        koid,
      ]);
      expect([a.unreadCost, a.unreadCount]).toEqual([0, 0]);
      fill(a);
      b.close();
      expect([a.tryWritePacket(packet()), a.unreadCost, a.unreadCount]).toEqual(["closed", 0, 0]);
    });

    test("comes when half of the queue has been read, and users do not see its signal", async () => {
      const [a, b] = create(3000);
      expect(watch(a)()).toBe(true);
      fill(a);
      const hasRoom = watch(a);
      const afterEachRead = Array.from({ length: 6 }, () => b.read() && hasRoom());
      expect(afterEachRead).toEqual([false, false, false, false, true, true]);
      expect([a.signals, await a.wait(Signals.WRITABLE)]).toEqual([Signals.WRITABLE, Signals.WRITABLE]);
    });

    test("a body counts against the limit, and an empty queue takes one of any size", () => {
      const [a, b] = create(3000);
      const outcomes = [packet(1, 1_000_000), packet()].map((next) => a.tryWritePacket(next));
      expect([outcomes, a.unreadCost]).toEqual([["written", "full"], 1_000_300]);
      b.read();
      fill(a);
      const hasRoom = watch(a, 1_000_000);
      expect(Array.from({ length: 10 }, () => b.read() && hasRoom()).indexOf(true)).toBe(9);
    });

    test("a packet that is put back comes before later ones, and its body's cost goes with it", () => {
      const [a, b] = create();
      a.writePacket(packet(1, 5000));
      b.putBack(b.readPacket());
      a.write(bytes(2));
      expect([b.read().bytes[0], b.read().bytes[0]]).toEqual([1, 2]);
      for (const mark of [3, 4]) a.write(bytes(mark));
      expect(a.unreadCost).toBe(2 * 257);
    });

    test("what the reader retains or puts back still counts", () => {
      const [a, b] = create(600);
      fill(a);
      const [first, second] = [b.readPacket(), b.readPacket()];
      b.retain(301);
      b.putBack(second);
      b.putBack(first);
      expect([a.unreadCost, a.unreadCount]).toEqual([901, 2]);
      const hasRoom = watch(a);
      expect([b.read().bytes[0], b.read().bytes[0], hasRoom(), a.hasRoomFor(44)]).toEqual([0, 1, false, false]);
      b.retain(-301);
      expect([hasRoom(), a.unreadCost]).toEqual([true, 0]);
    });
  });

  describe("a close cause", () => {
    const cause = { message: "it\nbroke", error: Object.assign(new RangeError("\u20ac"), { code: 7 }) };
    const expected = {
      message: "it\nbroke",
      error: expect.objectContaining({ name: "RangeError", message: "\u20ac", code: 7 }),
    };

    test("reaches the peer, also after it has moved, and no later close", () => {
      const [[a, b], [c, d]] = [create(), own(Channel.create())];
      expect(a.peerCloseCause).toBeUndefined();
      b.closeWithCause(cause);
      d.closeWithCause({ message: "plain" });
      expect([own(travel(a)).peerCloseCause, own(travel(c)).peerCloseCause]).toEqual([expected, { message: "plain" }]);
      const [e, f] = create();
      f.close();
      expect(e.peerCloseCause).toBeUndefined();
    });

    test("is inherited by ends in unread messages, and by ends that are sent too late", () => {
      const [[a, b], [outer, inOuter], [inner, inInner], [late, tooLate]] = [create(), create(), create(), create()];
      outer.write(bytes(), [inInner]);
      a.write(bytes(), [inOuter]);
      withCloseCause(cause, () => b.close());
      expect(statusOf(() => a.write(bytes(), [tooLate]))).toBe("PEER_CLOSED");
      expect([outer, inner, late].map((end) => end.peerCloseCause)).toEqual([expected, expected, expected]);
    });

    test("applies to all that closes within it, unless that has a cause of its own", () => {
      const pairs = [create(), create(), create()];
      withCloseCause({ message: "outer" }, () => {
        pairs[0][1].closeWithCause({ message: "inner" });
        pairs[1][1].close();
        pairs[2][1].closeWithCause(undefined);
      });
      expect(pairs.map(([end]) => end.peerCloseCause.message)).toEqual(["inner", "outer", "outer"]);
    });

    test("keeps nothing of the closer's alive", async () => {
      const [a, b] = create();
      const close = (error = new Error("held")) => {
        b.closeWithCause({ message: "", error });
        return error;
      };
      expect([await isCollected(close), a.peerCloseCause.error.message]).toEqual([true, "held"]);
    });
  });
}
