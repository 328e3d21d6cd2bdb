import { describe, expect, it, vi } from "vitest";
import { EventPair, Status } from "zirconia";
import { own } from "../../channel/support.js";
import { connect, failureOf } from "../connect.js";
import { isPeerClosed, le, message, readAll, STRICT, settle, struct, write } from "../raw.js";
import { CANCELLED, callRaw, echo, protocol, serveRaw } from "./support.js";

const FAILED = 0xffffffff00000003n;

describe("failed calls", () => {
  const thrown = Object.assign(new RangeError("too far", { cause: new TypeError("root") }), { code: "E_FAR" });
  const fail = () => {
    throw thrown;
  };

  it.each([
    ["throws", fail, false],
    ["rejects", async () => fail(), false],
    ["throws at a blocking client", fail, true],
  ])("fails only the call whose handler %s, with the error as its cause", async (_, takeAny, blocking) => {
    using logged = vi.spyOn(console, "error");
    using t = connect({ ...echo, takeAny }, { protocol, blocking });
    const [kept, handle] = own(EventPair.create());
    const error = await failureOf(() => t.client.takeAny({ handle }));
    expect(error).toMatchObject({ reason: "HANDLER_FAILURE", status: Status.INTERNAL, epitaph: undefined });
    expect(error.message).toContain("Extended.TakeAny: the handler failed: too far");
    expect(error.cause).toBeInstanceOf(RangeError);
    expect(error.cause).toMatchObject({ code: "E_FAR", stack: thrown.stack, cause: { name: "TypeError" } });
    expect(isPeerClosed(kept)).toBe(true);
    expect(await t.client.twoWayStruct({ n: 1 })).toEqual({ n: 1 });
    expect(logged).not.toHaveBeenCalled();
  });

  it.each([
    undefined,
    "text \ud800",
    Symbol("s"),
    new Error("x".repeat(200_000)),
    Object.defineProperty(new Error(), "message", { get: fail }),
  ])("survives whatever is thrown (%#)", async (value) => {
    using t = connect({ ...echo, twoWay: () => Promise.reject(value) }, { protocol });
    expect(await failureOf(() => t.client.twoWay())).toMatchObject({ reason: "HANDLER_FAILURE" });
    expect(await t.client.twoWayStruct({ n: 1 })).toEqual({ n: 1 });
  });

  it.each([
    ["twoWayStruct", () => ({ n: "1" }), { reason: "ENCODE_FAILURE", path: "n" }],
    ["fallibleStruct", () => ({ n: 1 }), { reason: "ENCODE_FAILURE" }],
    ["giveEvent", () => ({ handle: own(EventPair.create())[0] }), { reason: expect.stringMatching(/ENCODE|WRITE/) }],
  ])("fails only the call to %s whose reply cannot be sent", async (method, handler, expected) => {
    using t = connect({ [method]: handler, twoWay() {} }, { protocol });
    const reported = vi.fn();
    t.binding.on("error", reported);
    const request = method === "giveEvent" ? undefined : { n: 1 };
    expect(await failureOf(() => t.client[method](request))).toMatchObject({ ...expected, cause: expect.any(Error) });
    expect(reported.mock.calls).toMatchObject([[expected]]);
    await t.client.twoWay();
    own(t.binding.unbind());
  });

  it("logs the failure of a one-way handler, which no caller hears of", async () => {
    using logged = vi.spyOn(console, "error").mockImplementation(() => {});
    using t = connect({ ...echo, oneWay: fail }, { protocol });
    t.client.oneWay();
    await t.client.twoWayStruct({ n: 1 });
    expect(logged.mock.calls).toMatchObject([[{ cause: thrown }]]);
  });

  it("sends the failure as a control message with the call's txid", async () => {
    const { channel } = serveRaw({ twoWay: fail });
    write(channel, message(9, STRICT, "twoWay"));
    await settle();
    expect(readAll(channel)[0].slice(0, 48)).toBe(message(9, STRICT, FAILED, le(1, 4) + le(Status.INTERNAL, 4)));
  });

  it("ends a client that gets a malformed control message", async () => {
    for (const reply of [message(1, STRICT, FAILED), message(1, STRICT, CANCELLED, struct(0))]) {
      const { client, channel } = callRaw();
      const call = failureOf(() => client.twoWay());
      write(channel, reply);
      expect([(await call).reason, client.$.isOpen]).toEqual(["DECODE_FAILURE", false]);
    }
  });
});
