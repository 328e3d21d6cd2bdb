import { expect, it, vi } from "vitest";
import { connect, failureOf } from "../connect.js";
import { Extended } from "../gen/test.suite.js";
import { settle } from "../raw.js";

it("carries 256 MiB each way", async () => {
  using t = connect({ echoBytes: (request) => request }, { protocol: Extended });
  const { bytes } = await t.client.echoBytes({ bytes: new Uint8Array(2 ** 28).fill(9, -1) });
  expect([bytes.length, bytes.at(-1)]).toEqual([2 ** 28, 9]);
});

it("fails rather than skip events when a pending call makes it read 256 MiB ahead of the iterator", async () => {
  using t = connect({ twoWay: () => new Promise(() => {}) }, { protocol: Extended });
  t.client.$.events();
  const call = failureOf(() => t.client.twoWay());
  for (const size of [2 ** 28, 1]) t.binding.events.onBytes({ bytes: new Uint8Array(size) });
  expect(await call).toMatchObject({ reason: "EVENT_OVERFLOW" });
});

it("keeps one event that is larger than the backlog's limit for a later listener", async () => {
  using t = connect({}, { protocol: Extended });
  t.binding.events.onBytes({ bytes: new Uint8Array(2 ** 26) });
  await settle();
  const listener = vi.fn();
  t.client.$.on("onBytes", ({ bytes }) => listener(bytes.length));
  await settle();
  expect(listener).toHaveBeenCalledExactlyOnceWith(2 ** 26);
});
