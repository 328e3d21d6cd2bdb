import { expect, onTestFinished, test } from "vitest";
import { Channel, EventPair, type Handle, Signals } from "zirconia";
import { bytes, own } from "../channel/support.js";
import { linkedPair, quiesce, send } from "./support.js";

test("channels nested deeper than the stack cross, and close from the outermost", async () => {
  const [near, far] = linkedPair();
  const [watch, innermost] = own(EventPair.create());
  let outer: Handle = innermost;
  for (let depth = 0; depth < 12_000; depth++) {
    const [writer, reader] = Channel.create();
    writer.write(bytes(), [outer]);
    writer.close();
    outer = reader;
  }
  const arrived = await send(near.channel, far.channel, outer);
  await quiesce(near.channel, far.channel);
  expect(watch.signals).toBe(Signals.NONE);
  arrived.close();
  await watch.wait(Signals.PEER_CLOSED);
});

test("ends past the limit are refused or closed, and the link goes on", async () => {
  const [near, far] = linkedPair();
  const [writer, leaving] = own(Channel.create());
  const kept: EventPair[] = [];
  onTestFinished(() => kept.forEach((pair) => void pair.close()));
  for (let message = 0; message < 258; message++) {
    const pairs = Array.from({ length: 64 }, () => EventPair.create());
    kept.push(...pairs.map(([pair]) => pair));
    writer.write(
      bytes(),
      pairs.map(([, other]) => other),
    );
  }
  own(await send(near.channel, far.channel, leaving));
  await quiesce(near.channel, far.channel);
  expect(kept.filter((pair) => pair.signals === Signals.NONE)).toHaveLength(16_383);
  expect(() => near.channel.write(bytes(), EventPair.create())).toThrow("at most 16384 open ends");
  await quiesce(near.channel, far.channel);
});
