import { describe, expect, onTestFinished, test } from "vitest";
import {
  Channel,
  createOpaqueHandle,
  EventPair,
  Fifo,
  type Handle,
  ObjectType,
  Rights,
  Signals,
  Socket,
  Vmo,
  ZxEvent,
} from "zirconia";
import { spawn } from "zirconia/thread";
import { withoutLeakCheck } from "../../../src/testing/leak-check.js";
import { bytes, own, statusOf } from "../../channel/support.js";
import { behavesAsLocal, filled, testPairsBehaveAsLocal } from "../../support/differential.js";
import { inline, shareLab } from "../support.js";

const lab = shareLab();

/** Takes the handle to the other thread and back. */
const bounce = <T extends Handle>(handle: T) => own(lab.blocking.bounce({ handles: [handle] }).handles[0] as T);

test("every kind keeps its class, koids, rights and signals, trip after trip", () => {
  const pairs = own([Channel.create(), EventPair.create(), Socket.create(), Fifo.create(2, 2)].flat());
  const singles = [ZxEvent.create(), Vmo.create(1), createOpaqueHandle(ObjectType.JOB)];
  const describe = (handle: Handle) => [
    handle.constructor,
    handle.koid,
    handle.relatedKoid,
    handle.rights,
    handle.signals,
  ];
  let handles = [...pairs, ...singles].map((handle) => {
    handle.signal(0, Signals.USER_7);
    return handle.replace(handle.rights & ~Rights.INSPECT);
  });
  const before = handles.map(describe);
  for (let trip = 0; trip < 3; trip++) handles = own(lab.blocking.bounce({ handles }).handles);
  expect(handles.map(describe)).toEqual(before);
});

test("64 handles cross at once, and duplicates stay one object", () => {
  const [pair, peer] = own(EventPair.create());
  const copies = own(lab.blocking.bounce({ handles: Array.from({ length: 64 }, () => pair.duplicate()) }).handles);
  copies[5].signal(0, Signals.USER_0);
  expect(pair.signals).toBe(Signals.USER_0);
  for (const copy of copies) copy.close();
  expect(peer.signals).toBe(Signals.NONE);
  pair.close();
  expect(peer.signals).toBe(Signals.PEER_CLOSED);
});

test("threads make different koids", async () => {
  using event = ZxEvent.create();
  expect(BigInt((await lab.client.run({ script: "makeKoid", handles: [] })).text)).toBeGreaterThan(
    event.koid + 2n ** 40n,
  );
});

test("unread messages cross with a channel whose peer has closed", () => {
  const [near, far] = Channel.create();
  near.write(bytes(1), [Vmo.from(bytes(9))]);
  near.close();
  const back = bounce(far);
  expect(own(back.read().handles[0] as Vmo).read()).toEqual(bytes(9));
  expect(statusOf(() => back.read())).toBe("PEER_CLOSED");
});

test("channels nested deeper than the stack cross, and close from the outermost", async () => {
  const [watch, innermost] = own(EventPair.create());
  let outer: Handle = innermost;
  // The leak check would take a stack trace for each of them.
  for (let depth = 0; depth < 20_000; depth++) {
    const [near, far] = withoutLeakCheck(Channel.create);
    near.write(bytes(), [outer]);
    near.close();
    outer = far;
  }
  const back = bounce(outer);
  expect(watch.signals).toBe(Signals.NONE);
  back.close();
  expect(watch.signals).toBe(Signals.PEER_CLOSED);
});

test("a wait on an end that stays survives its peer's leaving", async () => {
  const [pair, theirs] = own(EventPair.create());
  const answer = pair.wait(Signals.USER_2);
  const done = lab.client.run({ script: "answerSignal", handles: [theirs] });
  pair.signalPeer(0, Signals.USER_1);
  expect(await answer).toBe(Signals.USER_2);
  await done;
});

test("a thread is not started if one of its handles does not fit in shared memory", () => {
  const [near, far] = own(Channel.create());
  const handles = [far, Vmo.create(2 ** 30), ZxEvent.create()];
  expect(() => spawn(inline("() => {}"), { handles })).toThrow(/out of shared memory.*1024 MiB/);
  expect(near.signals).toBe(Signals.PEER_CLOSED);
});

test("a VMO is shared, not copied", async () => {
  using vmo = Vmo.from(bytes(1, 2));
  await lab.client.run({ script: "increment", handles: [vmo.duplicate()] });
  expect(vmo.read()).toEqual(bytes(2, 3));
});

test("a socket streams more than it holds to another thread and back", async () => {
  const [near, far] = Socket.create();
  const done = lab.client.run({ script: "mirror", handles: [far] });
  const sent = Buffer.alloc(3_000_000, "a pattern of odd length");
  const { readable, writable } = near.toStreams();
  const [received] = await Promise.all([
    new Response(readable).arrayBuffer(),
    new Blob([sent]).stream().pipeTo(writable),
    done,
  ]);
  expect(Buffer.from(received).equals(sent)).toBe(true);
});

const route = { travel: bounce, maxTrips: Infinity, maxSteps: 120, runs: 40 };
testPairsBehaveAsLocal(() => route, { isLink: false });

test("so does a VMO", async () => {
  await behavesAsLocal(
    route,
    () => {
      const vmo = Vmo.create(5000, { resizable: true });
      return [vmo, vmo.duplicate()];
    },
    (vmo, { act, size, other }) => {
      if (act < 10) return vmo.write(filled(size, other), other * 9);
      if (act < 12) return vmo.resize(size * (other % 40));
      if (act === 12) return vmo.setContentSize(size * 9);
      if (act === 19 && size < 300) return vmo.map(other, size).fill(size, size >> 1);
      return act === 13 ? [vmo.size, vmo.contentSize] : vmo.read(other * 5, act % 2 ? size * 5 : undefined);
    },
  );
});

describe("a mapped VMO", () => {
  /** A thread that blocks for each VMO on its channel, applies `change` to it, and sends it back. */
  function startPainter(change: string) {
    const [near, far] = own(Channel.create());
    const source = `([channel]) => { while (channel.waitSync(5) & 1) {
      const { bytes, handles } = channel.read();
      (${change})(handles[0]);
      channel.write(bytes, handles);
    } }`;
    const thread = spawn(inline(source), { handles: [far] });
    onTestFinished(async () => void (await thread.kill()));
    return (vmo: Vmo) => own(near.call(new Uint8Array(4), [vmo]).handles[0] as Vmo);
  }

  test("is one memory for blocked threads, whoever maps it first, and no view shows more than it", () => {
    const paint = startPainter(
      "(vmo) => { const view = vmo.map(); view[0]++; view[1] = view.buffer.byteLength / 4096; }",
    );
    const [early, late] = own([Vmo.from(bytes(1, 0)), Vmo.from(bytes(1, 0))]);
    const view = early.map();
    paint(paint(early)).close();
    paint(late.duplicate());
    late.map()[0] += 10;
    paint(late.duplicate());
    expect([view, late.read(), late.map().buffer.byteLength]).toEqual([bytes(3, 1), bytes(13, 1), 4096]);
    for (let count = 0; count < 10; count++) paint(Vmo.from(bytes(100, 100))).close();
    expect(view).toEqual(bytes(3, 1));
  });

  test("follows a resize by another thread", () => {
    const paint = startPainter("(vmo) => { vmo.resize(1); vmo.resize(100_000); vmo.map().fill(5, 2); }");
    using vmo = Vmo.from(bytes(1, 2, 3), { resizable: true });
    const view = vmo.map();
    paint(vmo.duplicate());
    expect([view, vmo.read(99_999, 2), vmo.map().length]).toEqual([bytes(1, 0, 5), bytes(5, 0), 100_000]);
  });

  test("outlives the thread that mapped it", async () => {
    using vmo = Vmo.create(2);
    const source = "([vmo]) => { vmo.map().fill(7); process.exit(); }";
    await spawn(inline(source), { handles: [vmo.duplicate()] }).exited;
    expect(vmo.map()).toEqual(bytes(7, 7));
  });
});
