// What tracing and inline components use of this folder.
import { createHook } from "node:async_hooks";
import { expect, onTestFinished, test, vi } from "vitest";
import { Channel, isStartingOwnTimer, setWriteTap, startTimer, ZxEvent } from "../../src/channel/index.js";
import { bytes, own, statusOf } from "./support.js";

test("a write tap stands in for the writes that pass the checks, until it is removed", () => {
  const [a, b] = own(Channel.create({ queueLimit: 600 }));
  const tap = vi.fn((_, object, packet) => object.state.write(packet));
  setWriteTap(tap);
  onTestFinished(() => setWriteTap(undefined));
  a.write(bytes(1));
  expect(statusOf(() => a.write(new Uint8Array(65537)))).toBe("OUT_OF_RANGE");
  expect(tap.mock.calls.map(([channel]) => channel === a)).toEqual([true]);
  // The leak check would find this event if a throw through the tap lost it.
  expect(statusOf(() => a.write(new Uint8Array(300), [ZxEvent.create()]))).toBe("NO_RESOURCES");

  setWriteTap(undefined);
  a.write(bytes(2));
  expect(tap).toHaveBeenCalledTimes(2);
  expect([b.read().bytes, b.read().bytes]).toEqual([bytes(1), bytes(2)]);
});

test("an async hook can tell our timers from a user's", () => {
  const ours: boolean[] = [];
  const hook = createHook({ init: (_, type) => type === "Timeout" && ours.push(isStartingOwnTimer()) }).enable();
  startTimer(() => {}, 1)();
  clearTimeout(setTimeout(() => {}, 1));
  hook.disable();
  expect(ours).toEqual([true, false]);
});
