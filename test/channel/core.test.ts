import { createHook } from "node:async_hooks";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import {
  Channel,
  decodeError,
  encodeError,
  isStartingOwnTimer,
  MAX_ERROR_BYTES,
  Status,
  setWriteTap,
  startTimer,
  ZxError,
  ZxEvent,
} from "../../src/channel/index.js";
import { bytes, own, statusOf } from "./support.js";

test("a write tap makes the writes that pass the checks, until it is removed", () => {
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

describe("an error as text", () => {
  const copy = (thrown) => decodeError(encodeError(thrown));
  const fail = () => {
    throw new Error("from a getter");
  };

  test.each([Error, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError])("keeps %o", (Class) => {
    const error = new Class("why");
    const back = copy(error);
    expect([back.constructor, back.name, back.message, back.stack]).toEqual([Class, Class.name, "why", error.stack]);
    expect([Object.keys(back), "cause" in back]).toEqual([[], false]);
  });

  test("keeps our own class, the DOM's, a subclass's base and another realm's class", () => {
    class Overflow extends RangeError {
      name = "Overflow";
    }
    const ours = copy(new ZxError(Status.NOT_FOUND, "gone"));
    expect([ours instanceof ZxError, ours.status, ours.summary, ours.message]).toEqual([
      true,
      -25,
      "gone",
      "gone (NOT_FOUND)",
    ]);
    const aborted = copy(AbortSignal.abort().reason);
    expect([aborted instanceof DOMException, aborted.name, aborted.code]).toEqual([true, "AbortError", 20]);
    expect([copy(new Overflow()) instanceof RangeError, copy(new Overflow()).name]).toEqual([true, "Overflow"]);
    expect(copy(runInNewContext("new TypeError('far')"))).toBeInstanceOf(TypeError);
  });

  test("keeps plain fields, causes and aggregated errors, and leaves out the rest", () => {
    const plain = {
      code: "E_X",
      numbers: [1.5, Number.NaN, -Infinity, 2n ** 70n, null, undefined, false, 0, ""],
      nested: { when: new Date(5), data: bytes(1, 2), map: new Map([["a", new Set([1])]]) },
    };
    const inner = new TypeError("inner", { cause: { reason: "plain" } });
    const error = Object.assign(new AggregateError([inner], "outer", { cause: inner }), plain, {
      callback: fail,
      handle: own(ZxEvent.create()),
    });
    const back = copy(error);
    expect({ ...back }).toEqual(plain);
    for (const copied of [back.cause, back.errors[0]]) {
      expect([copied.constructor, copied.message, copied.cause]).toEqual([TypeError, "inner", { reason: "plain" }]);
    }
  });

  test.each(
    [
      ["a string", "text", "text"],
      ["undefined", undefined, "undefined"],
      ["a symbol", Symbol("s"), "Symbol(s)"],
      ["an object", { code: 7 }, '{"code":7}'],
      ["an object with a message", { message: "said" }, "said"],
      ["a proxy that throws", new Proxy({}, { get: fail, getPrototypeOf: fail }), "an unreadable value"],
    ].map(([name, thrown, message]) => [name, () => thrown, message]),
  )("makes an Error of %s", (_, thrown, message) => {
    expect([copy(thrown()).constructor, copy(thrown()).message]).toEqual([Error, message]);
  });

  test("survives cycles, getters that throw, endless causes and a field named __proto__", () => {
    const error = new Error("loop");
    error.cause = error;
    error.data = { error, kept: 1 };
    for (const key of ["stack", "bad"]) Object.defineProperty(error, key, { get: fail, enumerable: true });
    Object.defineProperty(error, "__proto__", { value: { polluted: true }, enumerable: true });
    const back = copy(error);
    expect([back.message, back.cause, back.data, back.polluted]).toEqual(["loop", undefined, { kept: 1 }, undefined]);
    const endless = () => Object.defineProperty(new Error("again"), "cause", { get: endless });
    expect(copy(endless()).cause.cause.message).toBe("again");
  });

  test("is bounded, and keeps the cause however large the rest is", () => {
    const huge = "\u0000\u20ac".repeat(50_000);
    let wide: unknown = [huge];
    for (let depth = 0; depth < 20; depth++) wide = { [huge]: wide, next: [wide, wide, wide] };
    const many = Object.fromEntries(Array.from({ length: 9000 }, (_, index) => [index, -Math.PI * 1e-300]));
    for (const fields of [{ wide }, { many }, { errors: Array(5000).fill(new RangeError(huge)) }]) {
      const text = encodeError(Object.assign(new Error(huge, { cause: new Error("root") }), fields));
      expect(Buffer.byteLength(text)).toBeLessThanOrEqual(MAX_ERROR_BYTES);
      expect(decodeError(text)).toMatchObject({
        message: expect.stringMatching(/\.\.\.$/),
        cause: { message: "root" },
      });
    }
  });

  test("gives an Error for any text", () => {
    const tagged = fc.array(fc.jsonValue()).map((items) => JSON.stringify(["error", ...items]));
    const property = fc.property(
      fc.oneof(fc.string(), fc.json(), tagged),
      (text) => decodeError(text) instanceof Error,
    );
    fc.assert(property, { seed: 3, numRuns: 200 });
  });
});

test("observers can leave in any order, and only one that is not passive counts as waiting", () => {
  const { object } = own(ZxEvent.create());
  const told: number[] = [];
  const observers = [0, 1, 2, 3].map((id) => ({ changed: () => told.push(id), isPassive: () => id > 0 }));
  for (const observer of observers) object.observe(observer);
  expect(object.isAwaited).toBe(true);
  for (const id of [1, 0]) object.unobserve(observers[id]);
  object.notify();
  expect([told.sort(), object.isAwaited]).toEqual([[2, 3], false]);
  for (const id of [3, 2]) object.unobserve(observers[id]);
  expect(object.isObserved).toBe(false);
});
