// The handles that peers send each other, and how each is checked.
import assert from "node:assert/strict";
import { Channel, EventPair, Fifo, type Handle, Loop, Signals, Socket, Status, Vmo, ZxError } from "zirconia";
import { pack, type Random, type SharedFacts, unpack } from "./common.js";

/** One of each kind of handle that holds data or signals, marked with `mark`. */
export function makeBundle(mark: number, random: Random): Handle[] {
  const content = pack([0, mark], random(5000));
  const [socket, farSocket] = Socket.create({ datagram: random(2) === 0 });
  const [fifo, farFifo] = Fifo.create(4, pack([]).length);
  const [pair, farPair] = EventPair.create();
  const [box, farBox] = Channel.create();
  socket.write(content);
  fifo.write(pack([0, mark]));
  pair.signalPeer(0, Signals.USER_3);
  box.write(content, [Vmo.from(content)]);
  for (const near of [socket, fifo, pair, box]) near.close();
  return [farSocket, farFifo, farPair, farBox];
}

export function checkBundle(handles: Handle[], mark: number): void {
  const [socket, fifo, pair, box] = handles as [Socket, Fifo, EventPair, Channel];
  const inner = box.read();
  const vmo = inner.handles[0] as Vmo;
  for (const bytes of [socket.read(), fifo.read(), inner.bytes, vmo.read()]) assert.equal(unpack(bytes)[1], mark);
  assert.equal(pair.signals, Signals.USER_3 | Signals.PEER_CLOSED);
  for (const handle of [...handles, vmo]) handle.close();
}

/** An end of a channel that carries numbered messages while both its ends hop from thread to thread. */
export interface MovingEnd {
  readonly channel: Channel;
  readonly isWriter: boolean;
  /** The number of the next message to write or read. */
  next: number;
  readonly hopsLeft: number;
  /** When the channel was made. */
  readonly epoch: number;
}

const LAST = 1;

/** Uses the end for a while. True if it is to travel on. */
export function useEnd(end: MovingEnd, facts: SharedFacts, random: Random): boolean {
  const stays = end.hopsLeft === 0;
  if (end.isWriter) return write(end, random(8) + 1, facts, random) && !stays;
  if (!stays) return read(end, random(4), facts);
  const drain = (): void => {
    if (read(end, Infinity, facts)) Loop.default.wait(end.channel, Signals.READABLE | Signals.PEER_CLOSED, drain);
  };
  drain();
  return false;
}

/** Mostly small, sometimes too large to lie in the queue itself, and rarely near the limit. */
export function randomSize(random: Random): number {
  return random(random(8) > 0 ? 200 : random(16) > 0 ? 4000 : 65_000);
}

export function isPeerClosed(error: unknown): boolean {
  return error instanceof ZxError && error.status === Status.PEER_CLOSED;
}

function write(end: MovingEnd, count: number, facts: SharedFacts, random: Random): boolean {
  const { channel, hopsLeft } = end;
  try {
    for (let left = count; left > 0; left--) {
      channel.write(pack([0, end.next++, hopsLeft === 0 && left === 1 ? LAST : 0], randomSize(random)));
    }
    if (hopsLeft === 0) channel.close();
  } catch (error) {
    if (!isPeerClosed(error)) throw error;
    facts.checkLossSince(end.epoch);
    channel.close();
  }
  return channel.isValid;
}

function read(end: MovingEnd, count: number, facts: SharedFacts): boolean {
  const { channel } = end;
  for (let left = count; left > 0 && channel.isValid; left--) {
    const { signals } = channel;
    if (signals & Signals.READABLE) {
      const [, number, flag] = unpack(channel.read().bytes);
      assert.equal(number, end.next++, "a moving channel skipped or repeated a message");
      facts.count("messages");
      if (flag !== LAST) continue;
      facts.count("whole streams");
    } else if (signals & Signals.PEER_CLOSED) {
      facts.checkLossSince(end.epoch);
      facts.count("streams cut by a kill");
    } else {
      break;
    }
    channel.close();
  }
  return channel.isValid;
}
