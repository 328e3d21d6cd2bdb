import { expect, it, vi } from "vitest";
import { Binding, bindClient, createEndpoints, Loop, RequestStream, Signals, ZxEvent } from "zirconia";
import { own } from "../../channel/support.js";
import { connect, failureOf } from "../connect.js";
import { Open } from "../gen/test.suite.js";

it.each([
  [50, "an object such as { timeout }, not a number"],
  [new AbortController().signal, "goes inside the options: { signal }"],
  [{ signal: new AbortController() }, "signal must be an AbortSignal"],
])("refuses %o as the limits of a call or wait", async (options, message) => {
  using t = connect({ twoWay() {} });
  using blocking = connect({ twoWay() {} }, { blocking: true });
  using event = ZxEvent.create();
  const attempts = [
    () => t.client.twoWay(options),
    () => blocking.client.twoWay(options),
    () => blocking.client.$.handleOneEvent({}, options),
    () => event.wait(Signals.SIGNALED, options),
    () => event.waitSync(Signals.SIGNALED, options),
  ];
  for (const attempt of attempts) expect((await failureOf(attempt)).message).toContain(message);
  // A refused wait has left nothing behind that could fail the signaller.
  event.signal(0, Signals.SIGNALED);
});

it.each([
  [null, "expected an object of options, got null"],
  [new Loop(), "a loop, which goes inside them"],
  [{ loop: {} }, "must be a Loop"],
])("refuses options that do not name a loop properly (%#), and leaves the ends usable", (options, message) => {
  const { clientEnd, serverEnd } = createEndpoints(Open);
  own([clientEnd, serverEnd]);
  expect(() => bindClient(Open, clientEnd, options)).toThrow(message);
  expect(() => new Binding(Open, {}, options)).toThrow(message);
  expect(() => new RequestStream(Open, serverEnd, options)).toThrow(message);
  expect([clientEnd.channel.isValid, serverEnd.channel.isValid]).toEqual([true, true]);
});

it("refuses an onError that is no function", () => {
  expect(() => new Loop({ onError: console })).toThrow("must be a function");
});

it("refuses a bare function as the handlers of an event, and keeps the event", () => {
  using t = connect({}, { blocking: true });
  const onEmpty = vi.fn();
  t.binding.events.onEmpty();
  expect(() => t.client.$.handleOneEvent(onEmpty)).toThrow("an object of handlers");
  t.client.$.handleOneEvent({ onEmpty });
  expect(onEmpty).toHaveBeenCalledOnce();
});
