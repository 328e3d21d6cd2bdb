import { expect, it, vi } from "vitest";
import { BindingSet, bindClient, bindSyncClient, createEndpoints, EventPair, Loop } from "zirconia";
import { own } from "../../channel/support.js";
import { connect, failureOf } from "../connect.js";
import { Open } from "../gen/test.suite.js";
import { isPeerClosed, settle } from "../raw.js";

function join(set, queueLimit = undefined) {
  const { clientEnd, serverEnd } = createEndpoints(Open, { queueLimit });
  set.add(serverEnd);
  return own(clientEnd);
}

const fail = () => {
  throw new Error("from a listener");
};

it("unbinds although a close listener throws, and tells the loop", () => {
  const onError = vi.fn();
  using loop = new Loop({ onError });
  using t = connect({}, { loop });
  using end = t.binding.on("close", fail).unbind();
  expect(end.channel.isValid).toBe(true);
  expect(onError).toHaveBeenCalledExactlyOnceWith(new Error("from a listener"));
});

it("closes a whole set although its bindings' listeners throw", () => {
  const [onError, onEmpty] = [vi.fn(), vi.fn()];
  using loop = new Loop({ onError });
  const set = new BindingSet(Open, {}, { loop }).on("empty", onEmpty);
  const ends = [join(set), join(set)];
  for (const binding of set) binding.on("close", fail);
  set.close();
  expect(ends.map(({ channel }) => isPeerClosed(channel))).toEqual([true, true]);
  expect([onError.mock.calls.length, onEmpty.mock.calls.length]).toEqual([2, 1]);
});

it("lets a close listener close a large set, which is then empty once", () => {
  const onEmpty = vi.fn();
  const set = new BindingSet(Open, {}).on("empty", onEmpty).on("close", () => set.close());
  for (let count = 0; count < 3000; count++) join(set);
  const [first] = set;
  first.close();
  expect(set.size).toBe(0);
  expect(onEmpty).toHaveBeenCalledOnce();
});

it("keeps broadcasts in order when a listener announces the clients that were dropped", () => {
  using set = new BindingSet(Open, {}).on("error", () => {});
  join(set, 1);
  join(set, 1);
  // One event fills each of those queues, and another each outbox.
  for (const _ of [1, 2]) set.broadcast.onEmpty();
  using client = bindSyncClient(Open, join(set));
  let n = 0;
  set.on("close", () => set.broadcast.onStruct({ n: ++n }));
  set.broadcast.onStruct({ n });
  const seen = [];
  for (let count = 0; count < 3; count++) client.$.handleOneEvent({ onStruct: ({ n }) => seen.push(n) });
  expect(seen).toEqual([0, 1, 2]);
  expect(set.size).toBe(1);
});

it("fails the call whose reply has a getter that unbinds", async () => {
  const reply = {
    get n() {
      own(t.binding.unbind());
      return 1;
    },
  };
  using t = connect({ twoWayStruct: () => reply });
  t.binding.on("error", () => {});
  expect(await failureOf(() => t.client.twoWayStruct({ n: 1 }, { timeout: 2000 }))).toMatchObject({
    reason: "PEER_CLOSED",
  });
});

it("gives a waiting iterator the kept events that a `once` listener leaves", async () => {
  using t = connect({});
  for (const n of [1, 2]) t.binding.events.onStruct({ n });
  await settle();
  const first = vi.fn();
  const next = t.client.$.once("onStruct", first).events().next();
  t.binding.events.onStruct({ n: 3 });
  expect((await next).value).toEqual({ kind: "onStruct", value: { n: 2 } });
  expect(first).toHaveBeenCalledExactlyOnceWith({ n: 1 });
});

it("closes the handles of the event during whose delivery a listener closes the client", () => {
  using loop = new Loop();
  using set = new BindingSet(Open, {});
  const client = bindClient(Open, join(set), { loop });
  const [{ events }] = set;
  const [near, far] = own(EventPair.create());
  events.onEmpty();
  loop.runUntilIdle();
  events.onHandle({ handle: far });
  client.$.on("onEmpty", () => client.$.close());
  loop.runUntilIdle();
  expect(isPeerClosed(near)).toBe(true);
});

it("does not call a set empty when a close listener has added to it", () => {
  const onEmpty = vi.fn();
  using set = new BindingSet(Open, {}).on("empty", onEmpty).once("close", () => join(set));
  join(set);
  const [first] = set;
  first.close();
  expect([set.size, onEmpty.mock.calls]).toEqual([1, []]);
});
