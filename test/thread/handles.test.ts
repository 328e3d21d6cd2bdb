import fc from "fast-check";
import { expect, test } from "vitest";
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
import { bytes, own, statusOf } from "../channel/support.js";
import { shareLab } from "./support.js";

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
  for (let depth = 0; depth < 20_000; depth++) {
    const [near, far] = Channel.create();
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

test("a VMO is shared, not copied", async () => {
  using vmo = Vmo.from(bytes(1, 2));
  await lab.client.run({ script: "increment", handles: [vmo.duplicate()] });
  expect(vmo.read()).toEqual(bytes(2, 3));
});

test("a socket streams more than it holds to another thread and back", async () => {
  const [near, far] = Socket.create();
  const done = lab.client.run({ script: "mirror", handles: [far] });
  const sent = Uint8Array.from({ length: 3_000_000 }, (_, index) => index % 251);
  const { readable, writable } = near.toStreams();
  const [received] = await Promise.all([
    new Response(readable).arrayBuffer(),
    new Blob([sent]).stream().pipeTo(writable),
    done,
  ]);
  expect(Buffer.from(received).equals(sent)).toBe(true);
});

type Step = { side: number; act: number; size: number; other: number };
const step = fc.record({ side: fc.nat(1), act: fc.nat(19), size: fc.nat(1000), other: fc.nat(1000) });
const filled = (length: number, value: number) => new Uint8Array(length).map((_, index) => index + value);

/** Runs the same steps on objects that stay at home and on objects that travel. They must not differ in anything. */
function behavesAsLocal<T extends Handle>(make: () => T[], apply: (handle: T, step: Step) => unknown) {
  const trace = (steps: Step[], travel: (handle: T) => T) => {
    const ends = own(make());
    return steps.map((step) => {
      let result: unknown;
      const status = statusOf(() => {
        if (step.act < 3 && ends[step.side].isValid) ends[step.side] = travel(ends[step.side]);
        else if (step.act === 3 && step.size < 200) ends[step.side].close();
        else result = apply(ends[step.side], step);
      });
      const outcome = result instanceof Uint8Array ? Buffer.from(result).toString("base64") : result;
      return [status, outcome, ends.map((end) => end.isValid && end.signals)];
    });
  };
  const property = fc.property(fc.array(step, { maxLength: 120, size: "max" }), (steps) => {
    expect(trace(steps, bounce)).toEqual(trace(steps, (handle) => handle));
  });
  fc.assert(property, { seed: 5, numRuns: 40 });
}

test("a channel that travels behaves as one that does not, up to its queue limit", () => {
  behavesAsLocal(
    () => Channel.create({ queueLimit: 12_000 }),
    (channel, { act, size, other }) => {
      if (act < 11) return channel.write(filled(size * (other % 5), other));
      if (act === 11) return channel.write(bytes(), [Vmo.from(filled(size, other))]);
      if (act === 12) return channel.signalPeer(Signals.USER_0, other % 2 ? Signals.USER_0 : 0);
      const message = channel.read();
      return (own(message.handles)[0] as Vmo | undefined)?.read() ?? message.bytes;
    },
  );
});

test.each([false, true])("so does a socket, with datagram: %s", (datagram) => {
  behavesAsLocal(
    () => Socket.create({ datagram }),
    (socket, { act, size, other }) => {
      if (act < 11) return socket.write(filled(other % 4 ? size : size * 150, other));
      if (act === 11) return socket.setDisposition({ [size % 2 ? "writeDisabled" : "peerWriteDisabled"]: other < 300 });
      if (act === 12) return socket.available;
      return act === 13 ? socket.peek(size) : socket.read(other % 3 ? size : undefined);
    },
  );
});

test("so does a FIFO", () => {
  behavesAsLocal(
    () => Fifo.create(16, 3),
    (fifo, { act, size, other }) => (act < 12 ? fifo.write(filled(3 * (size % 12), other)) : fifo.read(size % 9)),
  );
});

test("so does a VMO", () => {
  behavesAsLocal(
    () => {
      const vmo = Vmo.create(5000, { resizable: true });
      return [vmo, vmo.duplicate()];
    },
    (vmo, { act, size, other }) => {
      if (act < 10) return vmo.write(filled(size, other), other * 9);
      if (act < 12) return vmo.resize(size * (other % 40));
      if (act === 12) return vmo.setContentSize(size * 9);
      return act === 13 ? [vmo.size, vmo.contentSize] : vmo.read(other * 5, act % 2 ? size * 5 : undefined);
    },
  );
});
