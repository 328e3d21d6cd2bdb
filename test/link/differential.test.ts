// Runs the same steps on pairs that stay at home and on pairs whose ends cross links. They must not differ in anything.
// The steps stay below each object's capacity, since a link adds room of its own.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Channel, EventPair, Fifo, type Handle, Signals, Socket, Vmo } from "zirconia";
import { bytes, own, statusOf } from "../channel/support.js";
import { linkedPair, quiesce, send } from "./support.js";

type Step = { side: number; act: number; size: number; other: number };
const step = fc.record({ side: fc.nat(1), act: fc.nat(19), size: fc.nat(1000), other: fc.nat(1000) });
const filled = (length: number, value: number) => new Uint8Array(length).map((_, index) => index + value);
const MAX_TRIPS = 3;

async function behavesAsLocal<T extends Handle>(make: () => T[], apply: (handle: T, step: Step) => unknown) {
  const [near, far] = linkedPair().map((link) => link.channel);
  const trace = async (steps: Step[], isLinked: boolean) => {
    const ends = own(make());
    const log: unknown[] = [];
    let trips = 0;
    for (const step of steps) {
      const { side, act, size } = step;
      let result: unknown;
      let status = "OK";
      if (act < 3 && trips < MAX_TRIPS && ends[side].isValid) {
        const [from, to] = trips++ % 2 ? [far, near] : [near, far];
        if (isLinked) ends[side] = await send(from, to, ends[side]);
      } else if (act === 3 && size < 200) {
        ends[side].close();
      } else {
        status = statusOf(() => (result = apply(ends[side], step)));
      }
      if (isLinked) await quiesce(near, far, trips);
      const outcome = result instanceof Uint8Array ? Buffer.from(result).toString("base64") : result;
      log.push([status, outcome, ends.map((end) => end.isValid && end.signals)]);
    }
    return log;
  };
  const property = fc.asyncProperty(fc.array(step, { maxLength: 50, size: "max" }), async (steps) => {
    expect(await trace(steps, true)).toEqual(await trace(steps, false));
  });
  await fc.assert(property, { seed: 5, numRuns: Number(process.env.FUZZ_RUNS ?? 15) });
}

function changeSignals(handle: Channel | EventPair, { size, other }: Step) {
  const set = other % 2 ? Signals.USER_0 : 0;
  return size % 3 ? handle.signalPeer(Signals.USER_0, set) : handle.signal(Signals.USER_0, set);
}

test("a channel that crosses links behaves as one that does not", () =>
  behavesAsLocal(Channel.create, (channel, step) => {
    const { act, size, other } = step;
    if (act < 10) return channel.write(filled(size * (other % 5), other));
    if (act === 10) return channel.write(bytes(), [Vmo.from(filled(size, other))]);
    if (act < 14) return changeSignals(channel, step);
    const message = channel.read();
    return (own(message.handles)[0] as Vmo | undefined)?.read() ?? message.bytes;
  }));

test.each([false, true])("so does a socket, with datagram: %s", (datagram) =>
  behavesAsLocal(
    () => Socket.create({ datagram }),
    (socket, { act, size, other }) => {
      if (act < 11) return socket.write(filled(size, other));
      if (act === 11) return socket.setDisposition({ [size % 2 ? "writeDisabled" : "peerWriteDisabled"]: true });
      if (act === 12) return socket.available;
      return act === 13 ? socket.peek(size) : socket.read(other % 3 ? size : undefined);
    },
  ),
);

test("so does a FIFO", () =>
  behavesAsLocal(
    () => Fifo.create(1024, 3),
    (fifo, { act, size, other }) => (act < 12 ? fifo.write(filled(3 * (size % 12), other)) : fifo.read(size % 9)),
  ));

test("so does an eventpair", () => behavesAsLocal(EventPair.create, changeSignals));

test("a socket's writes can be enabled again", async () => {
  const [near, far] = linkedPair().map((link) => link.channel);
  const [socket, leaving] = own(Socket.create());
  const arrived = own(await send(near, far, leaving));
  for (const writeDisabled of [true, false]) {
    socket.setDisposition({ writeDisabled });
    await quiesce(near, far);
    expect(arrived.signals & Signals.PEER_WRITE_DISABLED).toBe(writeDisabled ? Signals.PEER_WRITE_DISABLED : 0);
  }
  socket.write(bytes(1));
  await arrived.wait(Signals.READABLE);
  expect(arrived.read()).toEqual(bytes(1));
});
