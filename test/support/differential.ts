// Runs the same steps on objects that stay at home and on objects that travel. They must not differ in anything.
import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Channel, EventPair, Fifo, type Handle, Signals, Socket, Vmo } from "zirconia";
import { bytes, own, statusOf } from "../channel/support.js";

export interface Route {
  /** Takes a handle away, and gives what arrives. `trip` counts from 0 in each run. */
  travel<T extends Handle>(handle: T, trip: number): T | Promise<T>;
  /** Waits until a step has had all its effects. */
  settle?(trips: number): Promise<void>;
  maxTrips: number;
  maxSteps: number;
  runs: number;
}

type Step = { side: number; act: number; size: number; other: number };
const step = fc.record({ side: fc.nat(1), act: fc.nat(19), size: fc.nat(1000), other: fc.nat(1000) });
const pattern = Uint8Array.from({ length: 151_000 }, (_, index) => index + (index >> 8));
export const filled = (length: number, start: number) => pattern.subarray(start, start + length);

export async function behavesAsLocal<T extends Handle>(
  route: Route,
  make: () => T[],
  apply: (handle: T, step: Step, ends: T[]) => unknown,
) {
  const trace = async (steps: Step[], travels: boolean) => {
    const ends = own(make());
    const log: unknown[] = [];
    let trips = 0;
    for (const step of steps) {
      const { side, act, size } = step;
      let result: unknown;
      let status = "OK";
      if (act < 3 && trips < route.maxTrips && ends[side].isValid) {
        if (travels) ends[side] = await route.travel(ends[side], trips);
        trips++;
      } else if (act === 3 && size < 200) {
        ends[side].close();
      } else {
        status = statusOf(() => (result = apply(ends[side], step, ends)));
      }
      if (travels) await route.settle?.(trips);
      const outcome = result instanceof Uint8Array ? createHash("md5").update(result).digest("hex") : result;
      log.push([status, outcome, ends.map((end) => end.isValid && end.signals)]);
    }
    return log;
  };
  const property = fc.asyncProperty(fc.array(step, { maxLength: route.maxSteps, size: "max" }), async (steps) => {
    expect(await trace(steps, true)).toEqual(await trace(steps, false));
  });
  await fc.assert(property, { seed: 5, numRuns: Number(process.env.FUZZ_RUNS ?? route.runs) });
}

function changeSignals(handle: Channel | EventPair, { size, other }: Step) {
  const set = other % 2 ? Signals.USER_0 : 0;
  return size % 3 ? handle.signalPeer(Signals.USER_0, set) : handle.signal(Signals.USER_0, set);
}

/**
 * Tests each kind of pair. The steps for a link avoid the differences that its manual states. So they never fill a pair,
 * and they enable a socket's writes only while both ends are open and empty.
 */
export function testPairsBehaveAsLocal(makeRoute: () => Route, { isLink }: { isLink: boolean }) {
  const fills = !isLink;
  test("a channel that travels behaves as one that does not", () =>
    behavesAsLocal(
      makeRoute(),
      () => Channel.create(fills ? { queueLimit: 12_000 } : {}),
      (channel, step) => {
        const { act, size, other } = step;
        if (act < 11) return channel.write(filled(size * (other % 5), other));
        if (act === 11) return channel.write(bytes(), [Vmo.from(filled(size, other))]);
        if (act < 14) return changeSignals(channel, step);
        const message = channel.read();
        return (own(message.handles)[0] as Vmo | undefined)?.read() ?? message.bytes;
      },
    ));

  test.each([false, true])("so does a socket, with datagram: %s", (datagram) =>
    behavesAsLocal(
      makeRoute(),
      () => Socket.create({ datagram }),
      (socket, { act, size, other }, ends) => {
        if (act < 11) return socket.write(filled(fills && other % 4 === 0 ? size * 150 : size, other));
        if (act === 11) {
          const mayEnable = !isLink || ends.every((end) => end.isValid && end.available === 0);
          return socket.setDisposition({
            [size % 2 ? "writeDisabled" : "peerWriteDisabled"]: other < 500 || !mayEnable,
          });
        }
        if (act === 12) return socket.available;
        return act === 13 ? socket.peek(size) : socket.read(other % 3 ? size : undefined);
      },
    ),
  );

  test("so does a FIFO", () =>
    behavesAsLocal(
      makeRoute(),
      () => Fifo.create(fills ? 16 : 1024, 3),
      (fifo, { act, size, other }) => (act < 12 ? fifo.write(filled(3 * (size % 12), other)) : fifo.read(size % 9)),
    ));

  test("so does an eventpair", () => behavesAsLocal(makeRoute(), EventPair.create, changeSignals));
}
