import { AsyncLocalStorage } from "node:async_hooks";
import { stat } from "node:fs/promises";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Channel, Loop, Signals, ZxEvent } from "zirconia";
import { Watcher } from "../../src/async-loop/index.js";
import { TimerHeap } from "../../src/async-loop/timer-heap.js";
import { bytes, hostTurn, nameOf, outcomeOf, own, serve, statusOf } from "../channel/support.js";

const { SIGNALED, READABLE } = Signals;

describe("running", () => {
  test("a loop runs only when told to, in order, and apart from other loops", async () => {
    const [loop, other] = own([new Loop(), new Loop()]);
    const log: string[] = [];
    other.post(() => log.push("other"));
    loop.post(() => loop.post(() => log.push("nested")));
    loop.post(() => log.push("second"));
    await hostTurn();
    expect(log).toEqual([]);
    expect([loop.runUntilIdle(), loop.runUntilIdle()]).toEqual([true, false]);
    expect(log).toEqual(["second", "nested"]);
  });

  test("the default loop runs by itself, but never on the writer's stack", async () => {
    const [a, b] = own(Channel.create());
    const handler = vi.fn();
    serve(Loop.default, b, handler);
    a.write(bytes(1));
    expect(handler).not.toHaveBeenCalled();
    await hostTurn();
    expect(handler).toHaveBeenCalledOnce();
  });

  test("quit stops after the current callback and keeps the rest", async () => {
    const loop = own(new Loop());
    const log: number[] = [];
    for (const step of [1, 2, 3]) loop.post(() => log.push(step) && loop.quit());
    await loop.run();
    await hostTurn();
    expect(log).toEqual([1]);
    loop.runUntilIdle();
    expect(log).toEqual([1, 2]);
    await loop.run();
    expect(log).toEqual([1, 2, 3]);
  });

  test("a quit before a run ends that run, and only that one", async () => {
    const loop = own(new Loop());
    const task = vi.fn(() => loop.quit());
    loop.post(task);
    loop.quit();
    await loop.run();
    loop.quit();
    expect(loop.runUntilIdle()).toBe(false);
    expect(task).not.toHaveBeenCalled();
    await loop.run();
    expect(task).toHaveBeenCalledOnce();
  });

  test("two quits in one run do not end the next", async () => {
    const loop = own(new Loop());
    const next = vi.fn(() => loop.quit());
    loop.post(() => [loop.quit(), loop.quit()]);
    loop.post(next);
    await loop.run();
    await loop.run();
    expect(next).toHaveBeenCalledOnce();
  });

  test("a task that is overdue runs before one that is posted now", async () => {
    const loop = own(new Loop());
    const log: string[] = [];
    loop.postDelayed(() => log.push("overdue"), 0);
    loop.post(() => log.push("posted"));
    loop.runUntilIdle();
    expect(log).toEqual(["overdue", "posted"]);
  });

  test("jobs see the AsyncLocalStorage of where they were made, whoever wakes or runs the loop", async () => {
    const user = new AsyncLocalStorage<string>();
    onTestFinished(() => user.disable());
    const [a, b] = own(Channel.create());
    const event = own(ZxEvent.create());
    const seen: unknown[] = [];
    const note = () => void seen.push(user.getStore());
    user.run("binder", () => serve(Loop.default, b, note));
    user.run("waiter", () => Loop.default.wait(event, SIGNALED, note));
    await hostTurn();
    user.run("writer", () => [a.write(bytes(1)), event.signal(0, SIGNALED)]);
    user.run("poster", () => Loop.default.post(note));
    Loop.default.post(note);
    // The loop may take a break between these jobs, so one turn of the host is not always enough.
    await new Promise<void>((resolve) => Loop.default.post(resolve));
    expect(seen.splice(0)).toEqual(["binder", "waiter", "poster", undefined]);

    Loop.default.post(() => [note(), event.signal(0, Signals.USER_0)]);
    user.run("blocker", () => event.waitSync(Signals.USER_0));
    expect(seen).toEqual([undefined]);
  });

  test.each([1, 3])(
    "host timers get a turn after each long job of %i loops, and the loops take turns",
    async (count) => {
      const loops = Array.from({ length: count }, () => own(new Loop({ autoRun: true })));
      for (let quick = 0; quick < 1000; quick++) await new Promise<void>((resolve) => loops[0].post(resolve));
      const log: (number | string)[] = [];
      const longJob = (index: number) => () => {
        log.push(index);
        setTimeout(() => log.push("timer"), 1);
        for (const end = performance.now() + 5; performance.now() < end; );
      };
      for (const [index, loop] of loops.entries()) for (let job = 0; job < 3; job++) loop.post(longJob(index));
      await vi.waitUntil(() => log.length === 6 * count, { timeout: 10_000, interval: 5 });
      expect(log.filter((_, index) => index % 2 === 1)).toEqual(Array(3 * count).fill("timer"));
      // The first job runs before the other loops have asked for a turn.
      expect(new Set(log.slice(2, 2 + 2 * count)).size).toBe(count + 1);
    },
  );

  test("Loop.current is the loop that dispatches, which cannot be re-entered", () => {
    const loop = own(new Loop());
    let seen: unknown[] = [];
    loop.post(() => (seen = [Loop.current === loop, statusOf(() => loop.runUntilIdle())]));
    loop.runUntilIdle();
    expect(seen).toEqual([true, "BAD_STATE"]);
    expect(Loop.current).toBe(Loop.default);
  });

  test("what a callback throws goes to onError, and the loop goes on", () => {
    const [onError, next] = [vi.fn(), vi.fn()];
    const loop = own(new Loop({ onError }));
    loop.post(() => JSON.parse("{"));
    loop.post(next);
    loop.runUntilIdle();
    expect(onError.mock.calls).toEqual([[expect.any(SyntaxError)]]);
    expect(next).toHaveBeenCalledOnce();
  });

  test("shutdown ends run, drops tasks, cancels waits and refuses more", async () => {
    const loop = new Loop();
    const event = own(ZxEvent.create());
    const task = vi.fn();
    const waits: string[] = [];
    const running = loop.run();
    const tasks = [loop.post(task), loop.postDelayed(task, 0)];
    const closed = ZxEvent.create();
    for (const handle of [event, closed]) loop.wait(handle, SIGNALED, (error) => waits.push(nameOf(error)));
    closed.close();
    loop.shutdown();
    await running;
    await loop.run();
    expect(task).not.toHaveBeenCalled();
    expect(tasks.map((pending) => pending.cancel())).toEqual([false, false]);
    expect(waits).toEqual(["CANCELED", "CANCELED"]);
    const uses = [() => loop.post(task), () => loop.postDelayed(task, 1), () => loop.wait(event, SIGNALED, task)];
    expect(uses.map(statusOf)).toEqual(Array(3).fill("BAD_STATE"));
    expect(event.object?.isObserved).toBe(false);
  });

  test("a default loop that was shut down is replaced", async () => {
    const old = Loop.default;
    old.shutdown();
    await new Promise<void>((resolve) => Loop.default.post(resolve));
    expect(Loop.default).not.toBe(old);
  });

  test("bad arguments are refused", () => {
    const loop = own(new Loop());
    const event = own(ZxEvent.create());
    const uses = [
      () => loop.post(undefined as never),
      () => loop.postDelayed(() => {}, -1),
      () => loop.wait(event, 0.5, () => {}),
      () => loop.wait({} as never, SIGNALED, () => {}),
    ];
    expect(uses.map(statusOf)).toEqual(["INVALID_ARGS", "INVALID_ARGS", "INVALID_ARGS", "BAD_HANDLE"]);
  });
});

describe("tasks", () => {
  test("delayed ones never run early, and a sooner one moves the alarm", async () => {
    const loop = own(new Loop());
    const start = loop.now();
    const never = vi.fn();
    loop.postDelayed(never, 2 ** 32);
    loop.postDelayed(() => loop.quit(), 10);
    await loop.run();
    expect(loop.now()).toBeGreaterThanOrEqual(start + 10);
    expect(never).not.toHaveBeenCalled();
  });

  test("cancel works once, and only before the task runs", () => {
    const loop = own(new Loop());
    const [cancelled, kept] = [vi.fn(), vi.fn()];
    const tasks = [loop.post(cancelled), loop.postDelayed(cancelled, 0)];
    const ran = loop.postDelayed(kept, 0);
    loop.post(cancelled)[Symbol.dispose]();
    expect([...tasks, ...tasks].map((task) => task.cancel())).toEqual([true, true, false, false]);
    loop.runUntilIdle();
    expect([cancelled.mock.calls.length, kept.mock.calls.length, ran.cancel()]).toEqual([0, 1, false]);
  });

  test("the timer heap sorts by time and then by age, whatever is removed", () => {
    const property = fc.property(
      fc.array(fc.tuple(fc.nat(20), fc.boolean()), { maxLength: 60, size: "max" }),
      (plan) => {
        const heap = new TimerHeap();
        const timers = plan.map(([due, removed], sequence) => ({ due, sequence, removed, heapIndex: -1 }));
        for (const timer of timers) heap.add(timer);
        for (const timer of timers) if (timer.removed) heap.remove(timer);
        for (const timer of timers.filter(({ removed }) => !removed).sort((a, b) => a.due - b.due)) {
          expect(heap.first).toBe(timer);
          heap.remove(timer);
        }
        expect(heap.first).toBeUndefined();
      },
    );
    fc.assert(property, { seed: 3 });
  });
});

describe("waits", () => {
  test("call back once, also for a signal that was cleared again", () => {
    const loop = own(new Loop());
    const event = own(ZxEvent.create());
    const callback = vi.fn();
    const wait = loop.wait(event, Signals.USER_7, callback);
    for (const _ of [1, 2]) {
      event.signal(0, Signals.USER_7);
      event.signal(Signals.USER_7, 0);
      loop.runUntilIdle();
    }
    expect(callback.mock.calls).toEqual([[undefined, Signals.USER_7]]);
    expect(wait.cancel()).toBe(false);
  });

  test("hear that the handle closed, on the loop", () => {
    const loop = own(new Loop());
    const event = ZxEvent.create();
    const log: string[] = [];
    loop.wait(event, SIGNALED, (error) => log.push(nameOf(error)));
    event.close();
    log.push("closed");
    loop.runUntilIdle();
    expect(log).toEqual(["closed", "CANCELED"]);
  });

  test.each([
    ["nothing", () => {}],
    ["the signal", (event: ZxEvent) => event.signal(0, SIGNALED)],
    ["a close", (event: ZxEvent) => event.close()],
  ])("stay silent if cancelled after %s", (_, act) => {
    const loop = own(new Loop());
    const event = own(ZxEvent.create());
    const callback = vi.fn();
    const wait = loop.wait(event, SIGNALED, callback);
    act(event);
    expect(wait.cancel()).toBe(true);
    loop.runUntilIdle();
    loop.shutdown();
    expect(callback).not.toHaveBeenCalled();
  });
});

describe("fairness", () => {
  test("a channel with a backlog takes turns with others", () => {
    const loop = own(new Loop());
    const log: (number | string)[] = [];
    class Reader extends Watcher {
      ready() {
        log.push((this.handle as Channel).read().bytes[0]);
      }
      interrupted(cause: string) {
        log.push(cause);
      }
    }
    const writers = [4, 2].map((backlog, id) => {
      const [a, b] = own(Channel.create());
      for (let count = 0; count < backlog; count++) a.write(bytes(id));
      return new Reader(loop, b, READABLE);
    });
    loop.runUntilIdle();
    writers[0].handle.close();
    loop.shutdown();
    expect(log).toEqual([0, 1, 0, 1, 0, 0, "handle", "shutdown"]);
  });

  test.each(["one loop", "two loops", "promises"])(
    "endless traffic through %s lets timers and I/O in",
    async (kind) => {
      const first = own(new Loop({ autoRun: true }));
      const second = kind === "two loops" ? own(new Loop({ autoRun: true })) : first;
      const [a, b] = own(Channel.create());
      // Bounded, so that starvation fails the test rather than hang it.
      const giveUp = performance.now() + 20_000;
      let isFlowing = true;
      const send = (channel: Channel) => {
        isFlowing &&= channel.isValid && performance.now() < giveUp;
        if (isFlowing) channel.write(bytes());
      };
      serve(first, a, () => send(a));
      serve(second, b, () => (kind === "promises" ? Promise.resolve(b).then(send) : send(b)));
      send(a);
      await new Promise((resolve) => setTimeout(resolve, 5));
      await stat(".");
      await new Promise<void>((resolve) => first.postDelayed(resolve, 1));
      expect(isFlowing).toBe(true);
      isFlowing = false;
    },
  );
});

test("loops, timeouts and blocking work while timers are faked", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "setImmediate", "performance", "Date", "queueMicrotask"] });
  onTestFinished(() => void vi.useRealTimers());
  const loop = own(new Loop({ autoRun: true }));
  const event = own(ZxEvent.create());
  // Enough tasks for the loop to take breaks.
  await Promise.all(Array.from({ length: 5000 }, () => new Promise<void>((resolve) => loop.post(resolve))));
  await new Promise<void>((resolve) => loop.postDelayed(resolve, 2));
  expect(await outcomeOf(event.wait(SIGNALED, { timeout: 2 }))).toBe("TIMED_OUT");
  expect(statusOf(() => event.waitSync(SIGNALED, { timeout: 2 }))).toBe("TIMED_OUT");
  expect(vi.getTimerCount()).toBe(0);
});
