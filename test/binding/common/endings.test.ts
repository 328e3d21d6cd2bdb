// How calls and connections end: what the peer learns, what is closed, and what is let go.
import { AsyncLocalStorage } from "node:async_hooks";
import { getMaxListeners } from "node:events";
import { describe, expect, it, vi } from "vitest";
import { Binding, bindClient, createEndpoints, EventPair, Loop, RequestStream, Status, ZxEvent } from "zirconia";
import { failUnreadCalls, hasPendingCalls, waitingOn } from "../../../src/binding/index.js";
import { withCloseCause } from "../../../src/channel/index.js";
import { own } from "../../channel/support.js";
import { compiled, runModule } from "../../support/programs.js";
import { connect, deferred, failureOf, isCollected } from "../connect.js";
import { Extended, Open } from "../gen/test.suite.js";
import { epitaph, message, STRICT, settle, struct, write } from "../raw.js";

const never = () => new Promise(() => {});

describe("the cause", () => {
  const thrown = Object.assign(new RangeError("out of bounds"), { index: 7 });

  it.each([false, true])("of a handler's throw reaches every caller (blocking: %s)", async (blocking) => {
    const twoWay = () => {
      throw thrown;
    };
    using t = connect({ twoWay }, { blocking });
    t.binding.on("error", () => {});
    for (const call of [() => t.client.twoWay(), () => t.client.twoWayStruct({ n: 1 })]) {
      const error = await failureOf(call);
      expect(error).toMatchObject({ reason: "EPITAPH", status: Status.INTERNAL, cause: expect.any(RangeError) });
      expect(error.cause).toMatchObject({ index: 7, stack: thrown.stack });
      expect(error.message).toContain("Open.TwoWay: the handler failed: out of bounds");
    }
  });

  it("of a reply that cannot be encoded reaches the caller", async () => {
    using t = connect({ twoWayStruct: () => ({ n: "1" }) });
    t.binding.on("error", () => {});
    const { reason, message, cause } = await failureOf(() => t.client.twoWayStruct({ n: 1 }));
    expect([reason, message, cause.path]).toEqual(["PEER_CLOSED", expect.stringContaining("field n"), "n"]);
  });

  it("of a client's failure reaches the server, and a plain close has none", async () => {
    using t = connect({});
    const closed = new Promise((resolve) => t.binding.on("close", resolve));
    write(t.binding.connection.channel, message(3, STRICT, "twoWay"));
    expect(await closed).toMatchObject({ reason: "PEER_CLOSED", cause: { reason: "UNEXPECTED_MESSAGE" } });
    using other = connect({});
    other.binding.close();
    expect((await other.client.$.closed).cause).toBeUndefined();
  });

  it("can be given to all that a loop's shutdown closes", async () => {
    const loop = new Loop();
    using t = connect({}, { loop });
    withCloseCause({ message: "it crashed", error: thrown }, () => loop.shutdown());
    expect(await t.client.$.closed).toMatchObject({
      message: expect.stringMatching(/it crashed$/),
      cause: { index: 7 },
    });
  });

  it("is what a responder fails with", async () => {
    const { clientEnd, serverEnd } = createEndpoints(Open);
    const requests = new RequestStream(Open, serverEnd)[Symbol.asyncIterator]();
    const call = failureOf(() => bindClient(Open, clientEnd).twoWay());
    (await requests.next()).value.responder.fail(thrown);
    expect(await call).toMatchObject({ epitaph: Status.INTERNAL, cause: { index: 7 } });
    await expect(requests.next()).rejects.toMatchObject({ reason: "HANDLER_FAILURE" });
  });
});

describe("a value that is dropped", () => {
  const closeClient = (t) => t.client.$.close();
  it.each([
    ["a request of a closed client", closeClient, (t, value) => t.client.takeAny(value)],
    ["a one-way request", closeClient, (t, value) => t.client.sendAny(value)],
    ["a request with bad options", () => {}, (t, value) => t.client.takeAny(value, { timeout: -1 })],
    ["an event after the close", (t) => t.binding.close(), (t, value) => t.binding.events.onHandle(value)],
    ["an event of an unbound binding", () => {}, (_, value) => new Binding(Open, {}).events.onHandle(value)],
  ])("loses only the handles of its type: %s", async (_, prepare, send) => {
    for (const blocking of [false, true]) {
      using t = connect({}, { blocking });
      prepare(t);
      const value = { handle: ZxEvent.create(), other: own(ZxEvent.create()) };
      await Promise.allSettled([(async () => send(t, value))()]);
      expect([value.handle.isValid, value.other.isValid]).toEqual([false, true]);
    }
  });

  it("loses its handles if it should have been wrapped in a Result", async () => {
    const reply = { handle: ZxEvent.create() };
    using t = connect({ fallibleHandle: () => reply }, { protocol: Extended });
    await failureOf(() => t.client.fallibleHandle());
    expect(reply.handle.isValid).toBe(false);
  });

  it("loses only the handles of its type: a late reply, and the request of a failed handler", async () => {
    const other = own(ZxEvent.create());
    const reply = { handle: ZxEvent.create(), other };
    using t = connect({
      giveEvent: () => settle().then(() => reply),
      takeAny: (request) => Promise.reject(Object.assign(request, { other })),
    });
    t.binding.on("error", () => {});
    await Promise.allSettled([t.client.giveEvent(), t.client.takeAny({ handle: ZxEvent.create() })]);
    await settle();
    expect([reply.handle.isValid, other.isValid]).toEqual([false, true]);
  });
});

describe("a message that is nearly right", () => {
  const { ordinal } = Open.methods.twoWay;
  const otherHighHalf = ordinal ^ (1n << 40n);

  it.each([
    ["a reply with another high half in its ordinal", message(1, STRICT, otherHighHalf), 0, "DECODE_FAILURE"],
    ["a reply with another high half in its txid", message(0x1_0001, STRICT, ordinal), 0, "UNEXPECTED_MESSAGE"],
    ["an epitaph with a handle", epitaph(Status.IO), 1, "DECODE_FAILURE"],
  ])("ends a client: %s", async (_, text, handleCount, reason) => {
    const { clientEnd, serverEnd } = createEndpoints(Open);
    const call = failureOf(() => bindClient(Open, clientEnd).twoWay());
    write(own(serverEnd.channel), text, Array.from({ length: handleCount }, ZxEvent.create));
    expect(await call).toMatchObject({ reason });
  });

  it("ends a server: a request with another high half in its ordinal", async () => {
    const twoWay = vi.fn();
    const { clientEnd, serverEnd } = createEndpoints(Open);
    const binding = own(new Binding(Open, { twoWay }).bind(serverEnd));
    write(own(clientEnd.channel), message(1, STRICT, otherHighHalf));
    await settle();
    expect([binding.isBound, twoWay.mock.calls]).toEqual([false, []]);
  });
});

describe("a timeout", () => {
  it("leaves no timer behind once the reply has come", async () => {
    using loop = new Loop({ autoRun: true });
    const { clientEnd, serverEnd } = createEndpoints(Open);
    using _ = new Binding(Open, { twoWay() {} }).bind(serverEnd);
    await bindClient(Open, clientEnd, { loop }).twoWay({ timeout: 1e6 });
    loop.runUntilIdle();
    expect(loop.timeToNextTimer()).toBe(Infinity);
  });

  it("spares a reply that lies behind other messages, and only that", async () => {
    using loop = new Loop();
    const { clientEnd, serverEnd } = createEndpoints(Open);
    const client = bindClient(Open, clientEnd, { loop });
    const log = [];
    client.$.on("onStruct", ({ n }) => log.push(n));
    const calls = Promise.allSettled([client.twoWay({ timeout: 0 }), client.twoWay({ timeout: 0 })]);
    for (const n of [1, 2, 3, 4, 5]) write(own(serverEnd.channel), message(0, STRICT, "onStruct", struct(n)));
    write(serverEnd.channel, message(2, STRICT, "twoWay"));
    loop.runUntilIdle();
    expect(await calls).toMatchObject([{ reason: { reason: "TIMED_OUT" } }, { status: "fulfilled" }]);
    expect([log, serverEnd.channel.unreadCost]).toEqual([[1, 2, 3, 4, 5], 0]);
  });
});

describe("when nothing is left to run", () => {
  it.each([Open, Extended])("fails the calls that $name has not started, and no others", async (protocol) => {
    using t = connect({ twoWay: never }, { protocol, concurrency: 2, queueLimit: 1000 });
    const outcomes = [];
    for (let n = 0; n < 10; n++) t.client.twoWay().catch(({ reason }) => (outcomes[n] = reason));
    await settle();
    expect(hasPendingCalls()).toBe(true);
    while (failUnreadCalls() > 0) await settle();
    expect(outcomes).toEqual([undefined, undefined, ...Array(8).fill("DEADLOCK")]);
    t.client.$.on("onEmpty", () => {});
    expect(waitingOn(Loop.default)).toEqual([`${protocol.name}.TwoWay`, `${protocol.name}.OnEmpty`]);
  });

  it("first fails the call that nobody serves, which may free a server", async () => {
    const { clientEnd, serverEnd } = createEndpoints(Open);
    own(serverEnd);
    using inner = bindClient(Open, clientEnd);
    using t = connect({ oneWay: () => inner.twoWay().catch(() => {}), twoWay() {} }, { concurrency: 1 });
    t.client.oneWay();
    const call = t.client.twoWay();
    await settle();
    expect([failUnreadCalls(() => false), failUnreadCalls()]).toEqual([0, 1]);
    await call;
    expect(hasPendingCalls()).toBe(false);
  });

  it("rejects each unread call in turn, warns of the held ones and exits", async () => {
    const { code, stdout, stderr } = await runModule(`
      import { Binding, bindClient, createEndpoints } from "zirconia";
      import { Open } from "${compiled(new URL("../gen/test.suite.ts", import.meta.url))}";
      const held = createEndpoints(Open);
      new Binding(Open, { twoWay: () => new Promise(() => {}) }).bind(held.serverEnd);
      const watcher = bindClient(Open, held.clientEnd);
      for (const _ of [1, 2]) watcher.twoWay();
      const unbound = () => bindClient(Open, createEndpoints(Open, { queueLimit: 400 }).clientEnd);
      const show = (error) => console.log(error.reason, error.method);
      const client = unbound();
      await client.twoWayStruct({ n: 1 }).catch(show);
      for (let count = 0; count < 100; count++) unbound().$.on("onEmpty", () => {});
      await unbound().fallible().catch(show);
      await client.$.ready().catch(show);
    `);
    const methods = [".TwoWayStruct", ".Fallible", ""];
    expect([code, stdout]).toEqual([0, methods.map((method) => `DEADLOCK test.suite/Open${method}\n`).join("")]);
    expect(stderr).toMatch(/^zirconia: warning: .*never answered: test.suite\/Open.TwoWay \(2 calls\)\n$/);
  });
});

describe("a connection's signal", () => {
  it("takes any number of listeners without a warning", async () => {
    const twoWayStruct = (_, { signal }) => ({ n: Math.min(getMaxListeners(signal), 1e9) });
    using t = connect({ twoWayStruct });
    expect(await t.client.twoWayStruct({ n: 1 })).toEqual({ n: 1e9 });
  });

  it("shows a busy handler that the client has gone, unless it went before a one-way call's turn", async () => {
    const seen = [];
    const oneWay = (_, { signal }) => seen.push(signal.aborted, t.client.$.close(), signal.aborted);
    using t = connect({ oneWay });
    t.client.oneWay();
    await settle();
    using other = connect({ oneWay });
    other.client.oneWay();
    other.client.$.close();
    await settle();
    expect(seen).toEqual([false, undefined, true, false, undefined, false]);
  });
});

it("lets go of listeners, replies and the server once closed", async () => {
  const gate = deferred();
  const { client, context, references } = await (async () => {
    const listener = () => {};
    const t = connect({ twoWayStruct: (request, context) => gate.resolve(context) ?? request });
    t.client.$.on("onEmpty", listener);
    const reply = await t.client.twoWayStruct({ n: 1 });
    const context = await gate.promise;
    context.close();
    return { client: t.client, context, references: [listener, reply, t.binding].map((item) => new WeakRef(item)) };
  })();
  for (const reference of references) expect(await isCollected(reference)).toBe(true);
  expect([client.$.isOpen, context.signal.aborted]).toEqual([false, true]);
});

it("runs listeners in the async context where the connection was bound", async () => {
  const user = new AsyncLocalStorage();
  const seen = [];
  const note = vi.fn(() => seen.push(user.getStore()));
  const twoWay = (_, { signal }) => signal.addEventListener("abort", note) ?? never();
  using t = user.run("binder", () => connect({ twoWay }, { protocol: Extended }));
  const [, handle] = own(EventPair.create());
  t.binding.on("close", note).events.onHandle({ handle });
  const call = failureOf(() => t.client.twoWay());
  await settle();
  user.run("alice", () => t.client.$.on("onHandle", (event) => note(own(event.handle))));
  await settle();
  user.run("bob", () => t.binding.close());
  await call;
  expect(seen).toEqual(["binder", "binder", "binder"]);
});
