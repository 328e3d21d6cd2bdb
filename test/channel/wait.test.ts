import { getEventListeners } from "node:events";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Channel, Loop, Rights, Signals, Status, ZxEvent } from "zirconia";
import { addWait, setVirtualClock } from "../../src/channel/index.js";
import { bytes, outcomeOf, own, statusOf } from "./support.js";

const { SIGNALED, PEER_CLOSED, USER_0, USER_1, USER_7 } = Signals;

describe("waiting", () => {
  test("gives all asserted signals, also for a pulse", async () => {
    const event = own(ZxEvent.create());
    event.signal(0, USER_0);
    expect(await event.wait(USER_0, { timeout: 0 })).toBe(USER_0);
    const waits = [event.wait(USER_7), event.wait(USER_7 | USER_1)];
    event.signal(0, USER_7);
    event.signal(USER_7, 0);
    expect(await Promise.all(waits)).toEqual([USER_0 + USER_7, USER_0 + USER_7]);
  });

  test("is cancelled by the end of its own handle only", async () => {
    const event = own(ZxEvent.create());
    const [closed, replaced] = [event.duplicate(), event.duplicate()];
    const outcomes = [closed, event, replaced].map((handle) => outcomeOf(handle.wait(SIGNALED)));
    closed.close();
    own(replaced.replace(Rights.SAME_RIGHTS));
    event.signal(0, SIGNALED);
    expect(await Promise.all(outcomes)).toEqual(["CANCELED", "OK", "CANCELED"]);
  });

  test("times out, aborts and checks its arguments", async () => {
    const event = own(ZxEvent.create());
    const controller = new AbortController();
    const aborted = event.wait(SIGNALED, { signal: controller.signal, timeout: 2 ** 32 });
    expect(await outcomeOf(event.wait(SIGNALED, { timeout: 5 }))).toBe("TIMED_OUT");
    controller.abort("why");
    await expect(aborted).rejects.toMatchObject({ status: Status.CANCELED, cause: "why" });
    expect(await outcomeOf(event.wait(SIGNALED, { signal: controller.signal }))).toBe("CANCELED");
    expect(await outcomeOf(event.wait(SIGNALED, { timeout: Number.NaN }))).toBe("INVALID_ARGS");
    expect(await outcomeOf(event.wait(undefined as never))).toBe("INVALID_ARGS");
    expect(await outcomeOf(own(event.duplicate(0)).wait(SIGNALED))).toBe("ACCESS_DENIED");
    expect(event.object?.isObserved).toBe(false);
  });

  test("can block, running idle loops, but not for ever", () => {
    const event = own(ZxEvent.create());
    expect(statusOf(() => event.waitSync(SIGNALED, { timeout: 2 }))).toBe("TIMED_OUT");
    expect(() => event.waitSync(SIGNALED)).toThrow(/deadlock/);
    expect(event.object?.isObserved).toBe(false);
    const loop = own(new Loop());
    loop.postDelayed(() => event.signal(0, SIGNALED), 2);
    expect(event.waitSync(SIGNALED)).toBe(SIGNALED);
    loop.post(() => event.close());
    expect(statusOf(() => event.waitSync(USER_0))).toBe("CANCELED");
  });
});

describe("many waits on one object", () => {
  test("end each for its own signals, in the order made", async () => {
    const event = own(ZxEvent.create());
    const ended: string[] = [];
    const waits = Object.entries({ a: USER_0, b: USER_1, c: USER_0, d: USER_7, e: USER_1 }).map(([name, wanted]) =>
      addWait(event, wanted, () => ended.push(name)),
    );
    waits[4].cancel();
    for (const signal of [USER_0, SIGNALED, USER_1, USER_7]) event.signal(0xff000000, signal);
    expect([ended.join(""), event.object.isObserved]).toEqual(["acbd", false]);
    waits[0].cancel();
    const again = event.wait(USER_0);
    waits[1].cancel();
    event.signal(USER_7, USER_0);
    expect(await again).toBe(USER_0 | SIGNALED);
  });

  test("are not each looked at for a change that ends none of them", () => {
    const [a, b] = own(Channel.create());
    const settle = vi.fn();
    for (let count = 0; count < 1000; count++) addWait(b, PEER_CLOSED, settle);
    const looks = vi.spyOn(b.object.state, "signals");
    a.write(bytes());
    expect(looks).toHaveBeenCalledTimes(1);
    a.close();
    expect(settle).toHaveBeenCalledTimes(1000);
  });

  test("share one abort listener, which goes with the last of them", async () => {
    const event = own(ZxEvent.create());
    const { signal } = new AbortController();
    const [first, second] = [USER_0, USER_1].map((wanted) => event.wait(wanted, { signal }));
    event.signal(0, USER_0);
    await first;
    expect(getEventListeners(signal, "abort")).toHaveLength(1);
    event.signal(0, USER_1);
    await second;
    await event.wait(USER_1, { signal });
    expect(getEventListeners(signal, "abort")).toEqual([]);
  });
});

test("a timeout looks once more at an object that has changed without a word", async () => {
  const event = own(ZxEvent.create());
  const waited = event.wait(USER_0, { timeout: 0 });
  event.object.state.userSignals = USER_0;
  expect(await waited).toBe(USER_0);
});

test("a wait that has ended leaves no timer to hold the process", async () => {
  const timers = () => process.getActiveResourcesInfo().filter((name) => name === "Timeout").length;
  const event = own(ZxEvent.create());
  const before = timers();
  const waited = event.wait(USER_0, { timeout: 3_600_000 });
  const during = timers();
  event.signal(0, USER_0);
  expect([during, timers()]).toEqual([before + 1, before]);
  await waited;
});

test("a timer that fires early does not end a wait", async () => {
  const timers: (() => void)[] = [];
  let time = 0;
  setVirtualClock({ now: () => time, startTimer: (callback) => timers.push(callback) && (() => {}) });
  onTestFinished(() => setVirtualClock(undefined));
  const outcome = outcomeOf(own(ZxEvent.create()).wait(USER_0, { timeout: 10 }));
  for (time of [9.5, 10]) timers.at(-1)();
  expect([timers.length, await outcome]).toEqual([2, "TIMED_OUT"]);
});

test("a wait takes a mask of all 32 bits, and refuses misplaced options", async () => {
  const event = own(ZxEvent.create());
  event.signal(0, USER_7);
  expect(event.waitSync(0xffffffff)).toBe(USER_7);
  await expect(event.wait(USER_7, new AbortController().signal)).rejects.toThrow("goes inside the options");
  await expect(event.wait(USER_7, { signal: {} })).rejects.toThrow("must be an AbortSignal");
});
