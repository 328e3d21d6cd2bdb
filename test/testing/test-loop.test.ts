import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Channel, Loop, Signals, ZxEvent } from "zirconia";
import { TestLoop } from "zirconia/testing";
import { bytes, hostTurn, outcomeOf, own, serve, statusOf } from "../channel/support.js";

const HOUR = 3_600_000;
const sleep = (loop: Loop, delay: number) => new Promise<void>((resolve) => loop.postDelayed(resolve, delay));

test("it is the default loop until disposed, in whatever order", () => {
  const real = Loop.default;
  const [first, second, third] = own([new TestLoop(), new TestLoop(), new TestLoop()]);
  second.shutdown();
  expect(Loop.default).toBe(third);
  third[Symbol.dispose]();
  expect(Loop.current).toBe(first);
  first.shutdown();
  expect(Loop.default).toBe(real);
});

test("it runs what is ready by itself, while time stands still", async () => {
  const loop = own(new TestLoop());
  const later = vi.fn();
  loop.postDelayed(later, 1);
  await sleep(loop, 0);
  await new Promise((resolve) => setTimeout(resolve, 5));
  expect([loop.now(), later.mock.calls.length]).toEqual([0, 0]);
});

test("without autoRun it waits for settle, which follows async handlers to their end", async () => {
  const loop = own(new TestLoop({ autoRun: false }));
  let rounds = 0;
  loop.post(async () => {
    for (; rounds < 50; rounds++) await sleep(loop, 0);
  });
  await hostTurn();
  expect(rounds).toBe(0);
  await loop.settle();
  expect(rounds).toBe(50);
});

describe("virtual time", () => {
  test("advance stops at each timer, also at those that async code sets on the way", async () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const loop = own(new TestLoop());
    const times: number[] = [];
    loop.post(async () => {
      for (;;) times.push(await sleep(loop, HOUR).then(() => loop.now() / HOUR));
    });
    await loop.advance(2.5 * HOUR);
    expect([times, loop.now()]).toEqual([[1, 2], 2.5 * HOUR]);
    await loop.advance(0.5 * HOUR);
    expect(times).toEqual([1, 2, 3]);
  });

  test("the timeout of a wait follows it, until the loop is disposed", async () => {
    const loop = own(new TestLoop());
    const event = own(ZxEvent.create());
    let outcome = "pending";
    outcomeOf(event.wait(Signals.SIGNALED, { timeout: HOUR })).then((status) => (outcome = status));
    await loop.advance(HOUR - 1);
    expect(outcome).toBe("pending");
    await loop.advance(1);
    expect(outcome).toBe("TIMED_OUT");
    loop.shutdown();
    expect(await outcomeOf(event.wait(Signals.SIGNALED, { timeout: 1 }))).toBe("TIMED_OUT");
  });

  test("a blocking call jumps to the timer that answers it, or to its deadline if that is sooner", () => {
    const loop = own(new TestLoop());
    const [client, server] = own(Channel.create());
    serve(loop, server, (message) => loop.postDelayed(() => server.write(message.bytes), HOUR));
    const call = (timeout?: number) => [statusOf(() => client.call(bytes(0, 0, 0, 0), [], { timeout })), loop.now()];
    expect(call()).toEqual(["OK", HOUR]);
    expect(call(HOUR + 1)).toEqual(["OK", 2 * HOUR]);
    expect(call(HOUR / 2)).toEqual(["TIMED_OUT", 2.5 * HOUR]);
  });

  test("a blocked thread waits in real time for the timers of a real loop", () => {
    const loop = own(new TestLoop());
    const event = own(ZxEvent.create());
    own(new Loop()).postDelayed(() => event.signal(0, Signals.SIGNALED), 5);
    expect(event.waitSync(Signals.SIGNALED, { timeout: HOUR })).toBe(Signals.SIGNALED);
    expect(loop.now()).toBeLessThan(HOUR);
  });

  test("the timers of an older test loop do not hide a deadlock", () => {
    own(new TestLoop()).postDelayed(() => {}, HOUR);
    own(new TestLoop());
    expect(() => own(ZxEvent.create()).waitSync(Signals.SIGNALED)).toThrow(/deadlock/);
  });
});

describe("seeds", () => {
  async function order(seed?: number) {
    using loop = new TestLoop({ seed });
    let log = "";
    for (const name of "abc") {
      const [client, server] = Channel.create();
      serve(loop, server, (message) => (log += message.bytes[0] ? name.toUpperCase() : name));
      client.write(bytes(0));
      client.write(bytes(1));
      client.close();
    }
    for (const digit of "123") loop.post(() => (log += digit));
    await loop.settle();
    return log;
  }

  test("without one the order is that of readiness", async () => {
    expect(await order()).toBe("abc123ABC");
  });

  test("each gives its own order every time, and keeps tasks and each channel's messages in order", async () => {
    vi.spyOn(Math, "random").mockReturnValue(0);
    onTestFinished(() => void vi.restoreAllMocks());
    const amongChannels = new Set<string>();
    for (let seed = 0; seed < 40; seed++) {
      const log = await order(seed);
      expect(await order(seed)).toBe(log);
      for (const pattern of [/1.*2.*3/, /a.*A/, /b.*B/, /c.*C/, /^.{9}$/]) expect(log).toMatch(pattern);
      amongChannels.add(log.replace(/[^abc]/g, ""));
    }
    expect(amongChannels.size).toBe(6);
  });
});

describe("runaway work", () => {
  const again = (loop: Loop, delay: number) => loop.postDelayed(() => again(loop, delay), delay);
  const message = /with seed 7 ran 100 callbacks without coming to rest/;

  test.each<[string, number, (loop: TestLoop) => unknown]>([
    ["settle", 0, (loop) => loop.settle()],
    ["advance", 1, (loop) => loop.advance(HOUR)],
    ["runUntilIdle", 0, (loop) => loop.runUntilIdle()],
    ["a blocking wait", 1, () => own(ZxEvent.create()).waitSync(Signals.SIGNALED)],
  ])("fails %s and shuts the loop down", async (_, delay, run) => {
    const loop = own(new TestLoop({ seed: 7, maxSteps: 100 }));
    again(loop, delay);
    await expect(async () => run(loop)).rejects.toThrow(message);
    expect(loop.isShutDown).toBe(true);
  });

  test("through promises is reported even if nobody settles", async () => {
    const onError = vi.fn();
    const loop = own(new TestLoop({ seed: 7, maxSteps: 100, onError }));
    loop.post(async () => {
      for (;;) await sleep(loop, 0);
    });
    await hostTurn();
    expect(onError.mock.calls).toEqual([[expect.objectContaining({ message: expect.stringMatching(message) })]]);
  });

  test("is counted afresh for each stretch", async () => {
    const loop = own(new TestLoop({ maxSteps: 10 }));
    const task = vi.fn();
    for (let round = 0; round < 6; round++) {
      for (let count = 0; count < 10; count++) loop.post(task);
      await (round < 3 ? loop.settle() : hostTurn().then(hostTurn));
    }
    expect(task).toHaveBeenCalledTimes(60);
  });
});

test("misuse is refused", async () => {
  const real = Loop.default;
  expect([{ seed: 0.5 }, { maxSteps: 0 }].map((options) => statusOf(() => new TestLoop(options)))).toEqual([
    "INVALID_ARGS",
    "INVALID_ARGS",
  ]);
  expect(Loop.default).toBe(real);
  const loop = own(new TestLoop());
  const outcomes = [loop.advance(-1), loop.advance(Infinity), loop.advance(1), loop.advance(1)].map(outcomeOf);
  expect(await Promise.all(outcomes)).toEqual(["INVALID_ARGS", "INVALID_ARGS", "OK", "BAD_STATE"]);
  loop.shutdown();
  expect(await outcomeOf(loop.settle())).toBe("BAD_STATE");
});

test("quit ends advance at its time and settle after its callback, and counts if it comes first", async () => {
  using loop = new TestLoop();
  const log: string[] = [];
  loop.postDelayed(() => loop.quit(), 10);
  loop.postDelayed(() => log.push("same deadline"), 10);
  await loop.advance(100);
  expect([loop.now(), log]).toEqual([10, []]);
  await loop.settle();
  expect(log).toEqual(["same deadline"]);
  loop.quit();
  await loop.advance(100);
  expect(loop.now()).toBe(10);
  await loop.advance(100);
  expect(loop.now()).toBe(110);
});

test("work that a quit left runs by itself afterwards", async () => {
  using loop = new TestLoop();
  loop.post(() => loop.quit());
  const left = new Promise((resolve) => loop.post(() => resolve("ran")));
  await loop.settle();
  expect(await left).toBe("ran");
});

test("tasks with the same deadline run in the order posted, delayed or not", async () => {
  using loop = new TestLoop();
  const log: number[] = [];
  loop.postDelayed(() => log.push(1), 0);
  loop.post(() => log.push(2));
  loop.postDelayed(() => log.push(3), 0);
  await loop.settle();
  expect(log).toEqual([1, 2, 3]);
});
