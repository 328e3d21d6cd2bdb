import { buffer } from "node:stream/consumers";
import { expect, test, vi } from "vitest";
import { Signals, Socket } from "zirconia";
import type { LocalPipeState } from "../../../src/channel/index.js";
import { bytes, hostTurn, outcomeOf, own, statusOf } from "../support.js";

const CAPACITY = 264_160;

test("far more than a socket holds passes through an echo, and then every handle is closed", async () => {
  const [a, b] = Socket.create();
  const [client, server] = [a.toStreams(), b.toStreams()];
  expect(a.isValid).toBe(false);
  const data = Buffer.alloc(5_000_000, "a pattern of odd length");
  const piped = [server.readable.pipeTo(server.writable), new Blob([data]).stream().pipeTo(client.writable)];
  expect((await buffer(client.readable)).equals(data)).toBe(true);
  await Promise.all(piped);
});

test("each datagram is one chunk", async () => {
  const [a, b] = Socket.create({ datagram: true });
  const writer = a.toWritable().getWriter();
  await Promise.all([writer.write(bytes(1, 2)), writer.write(bytes(3)), writer.close()]);
  const chunks: Uint8Array[] = [];
  for await (const chunk of b.toReadable()) chunks.push(chunk);
  expect(chunks).toEqual([bytes(1, 2), bytes(3)]);
});

test("a datagram that does not fit waits without spinning, though the socket is WRITABLE", async () => {
  const [a, b] = own(Socket.create({ datagram: true }));
  a.write(new Uint8Array(CAPACITY - 1));
  const attempts = vi.spyOn(a.access(0, "test").state as LocalPipeState, "write");
  const writer = a.toWritable().getWriter();
  const written = writer.write(bytes(1, 2));
  for (let turn = 0; turn < 5; turn++) await hostTurn();
  expect(attempts).toHaveBeenCalledTimes(1);
  b.read();
  await written;
  expect(b.read()).toEqual(bytes(1, 2));
  await writer.close();
});

test("a readable takes nothing until it is asked", async () => {
  const [a, b] = own(Socket.create());
  a.write(new Uint8Array(CAPACITY));
  const readable = b.toReadable();
  await hostTurn();
  expect(a.signals).toBe(0);
  await readable.cancel();
  expect(a.signals).toBe(Signals.PEER_CLOSED);
});

test("cancelling ends a pending read and stops the peer's writes, but not the other direction", async () => {
  const [a, b] = own(Socket.create());
  const { readable, writable } = b.toStreams();
  const reader = readable.getReader();
  const read = reader.read();
  await hostTurn();
  await reader.cancel();
  expect((await read).done).toBe(true);
  expect(statusOf(() => a.write(bytes(1)))).toBe("BAD_STATE");
  const writer = writable.getWriter();
  await writer.write(bytes(2));
  expect(a.read()).toEqual(bytes(2));
  await writer.close();
  expect(a.signals & Signals.PEER_CLOSED).toBe(Signals.PEER_CLOSED);
});

test("aborting ends a write that waits for room", async () => {
  const [a, b] = own(Socket.create());
  const writer = a.toWritable().getWriter();
  const written = writer.write(new Uint8Array(CAPACITY + 1)).catch((reason) => reason);
  await hostTurn();
  await writer.abort("enough");
  expect(await written).toBe("enough");
  expect(b.signals & Signals.PEER_CLOSED).toBe(Signals.PEER_CLOSED);
});

test("a write that waits fails when the peer closes", async () => {
  const [a, b] = Socket.create();
  const written = a
    .toWritable()
    .getWriter()
    .write(new Uint8Array(CAPACITY + 1));
  await hostTurn();
  b.close();
  expect(await outcomeOf(written)).toBe("PEER_CLOSED");
});

test.each([
  ["text", "INVALID_ARGS"],
  [new Uint8Array(CAPACITY + 1), "OUT_OF_RANGE"],
])("bad chunk %# fails the stream and closes the socket", async (chunk, status) => {
  const [a, b] = own(Socket.create({ datagram: true }));
  expect(
    await outcomeOf(
      a
        .toWritable()
        .getWriter()
        .write(chunk as Uint8Array),
    ),
  ).toBe(status);
  expect(b.signals).toBe(Signals.PEER_CLOSED);
});

test("a flowing stream lets timers in", async () => {
  const [a, b] = Socket.create();
  let hasFired = false;
  let chunks = 0;
  setTimeout(() => (hasFired = true), 1);
  const source = new ReadableStream({
    pull: (controller) => (hasFired || ++chunks > 100_000 ? controller.close() : controller.enqueue(bytes(1))),
  });
  await Promise.all([source.pipeTo(a.toWritable()), b.toReadable().pipeTo(new WritableStream())]);
  expect(hasFired).toBe(true);
});
