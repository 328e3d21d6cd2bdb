import { expect, test } from "vitest";
import { Signals, Socket } from "zirconia";
import { bytes, own } from "../channel/support.js";
import { type Route, testPairsBehaveAsLocal } from "../support/differential.js";
import { linkedPair, quiesce, send } from "./support.js";

function overLink(): Route {
  const [near, far] = linkedPair().map((link) => link.channel);
  return {
    travel: (handle, trip) => (trip % 2 ? send(far, near, handle) : send(near, far, handle)),
    settle: (trips) => quiesce(near, far, trips),
    maxTrips: 3,
    maxSteps: 50,
    runs: 15,
  };
}

testPairsBehaveAsLocal(overLink, { isLink: true });

test("a socket whose writes are enabled early keeps its new bytes back until the old ones have been read", async () => {
  const [near, far] = linkedPair().map((link) => link.channel);
  const [socket, leaving] = own(Socket.create());
  const arrived = own(await send(near, far, leaving));
  socket.write(bytes(1));
  socket.setDisposition({ writeDisabled: true });
  await quiesce(near, far);
  socket.setDisposition({ writeDisabled: false });
  socket.write(bytes(2));
  await quiesce(near, far);
  expect(arrived.read()).toEqual(bytes(1));
  await arrived.wait(Signals.READABLE);
  expect(arrived.read()).toEqual(bytes(2));
});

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
