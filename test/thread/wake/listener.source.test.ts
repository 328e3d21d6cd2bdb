// The parts of a wake, on one thread that wakes itself.
import { expect, test } from "vitest";
import { SpinPolicy } from "../../../src/async-loop/index.js";
import { attachMemory, HEAP, LINE, ROOT } from "../../../src/thread/memory/memory.js";
import { addHolding, heldObject, notifyObjects, removeHolding } from "../../../src/thread/wake/held-objects.js";
import { WakeListener } from "../../../src/thread/wake/listener.js";
import {
  hasPendingWake,
  takeWakeKeys,
  waitForWake,
  wakeKeyOf,
  wakeThread,
} from "../../../src/thread/wake/wake-keys.js";

attachMemory(new SharedArrayBuffer((HEAP + LINE) * 4), ROOT);

const quickWaits = (start: number, count: number) => Array.from({ length: count }, (_, index) => start + index / 10);
function waitAt(spin: SpinPolicy, time: number) {
  spin.endSleep(time);
  return spin.beginWait(time);
}
const holdingOf = (record: number, notify: () => void) => ({ record, object: { isObserved: true, notify } });

test("each pending key is delivered once, and then none is left", () => {
  const keys = [1, 7, 31, 32, 1023, 1024, 20_000, 32_767];
  for (const key of [...keys, ...keys]) wakeThread(ROOT, key);
  expect(waitForWake(Infinity)).toBe(true);
  const taken: number[] = [];
  takeWakeKeys((key) => taken.push(key));
  expect(taken).toEqual(keys);
  expect([hasPendingWake(), waitForWake(0)]).toEqual([false, false]);
});

test("objects that share a key are all told, and leave one by one", () => {
  const key = wakeKeyOf(LINE);
  let other = 2 * LINE;
  while (wakeKeyOf(other) !== key) other += LINE;
  const told: number[] = [];
  const [first, second] = [LINE, other].map((record) => holdingOf(record, () => told.push(record)));
  addHolding(first);
  addHolding(second);
  notifyObjects(key);
  removeHolding(first);
  notifyObjects(key);
  expect(told).toEqual([LINE, other, other]);
  expect([heldObject(LINE), heldObject(other)]).toEqual([undefined, second.object]);
  removeHolding(second);
  expect(notifyObjects(key)).toBe(false);
});

test("the host gets a turn although a wake is always pending", async () => {
  const record = 5 * LINE;
  const giveUpAt = performance.now() + 5000;
  let isOver = false;
  const wakeAgain = () => !isOver && performance.now() < giveUpAt && wakeThread(ROOT, wakeKeyOf(record));
  const hadTurn = new Promise((resolve) => {
    let wakes = 0;
    addHolding(
      holdingOf(record, () => {
        if (wakes++ === 0) setImmediate(() => resolve(hasPendingWake()));
        wakeAgain();
      }),
    );
  });
  new WakeListener({ woke() {}, markActive() {}, willSleep() {} }, new SpinPolicy(0.08, 1), () => {});
  wakeAgain();
  expect(await hadTurn).toBe(true);
  isOver = true;
});

test("a thread spins only in a quick exchange, and through one slow wait but not two", () => {
  const spin = new SpinPolicy(0.08, 2);
  const spinsAt = (...times: number[]) => times.map((time) => waitAt(spin, time) > 0);
  expect(spinsAt(0, 1, 2, 3, 4, 5)).not.toContain(true);
  expect(spinsAt(...quickWaits(5.1, 64))).toEqual([...Array(31).fill(false), ...Array(33).fill(true)]);
  // Long work between waits is no slow wait.
  expect([12, 14, 16, 18].map((time) => spin.beginWait(time) > 0)).not.toContain(false);
  expect(spinsAt(20, 30, 40)).toEqual([true, false, false]);
});

test("short bursts never earn a spin, so their waits can be skipped, and a long exchange still does", () => {
  const spin = new SpinPolicy(0.08, 2);
  const outcomesAt = (times: number[]) =>
    new Set(times.map((time) => (spin.skipsWait(time) ? "skip" : spin.beginWait(time))));
  for (let burst = 0; burst < 20; burst++) expect(outcomesAt(quickWaits(burst * 10, 10))).toEqual(new Set(["skip"]));
  expect(outcomesAt(quickWaits(200, 40))).toEqual(new Set(["skip", 0.08]));
});

test("misses lengthen the spin, and then pause it for longer each time; one core never spins", () => {
  let time = 0;
  const wait = (spin: SpinPolicy) => {
    time += 0.125;
    return waitAt(spin, time);
  };
  const warm = (spin: SpinPolicy) => Array.from({ length: 40 }, () => wait(spin)).at(-1);
  const spin = new SpinPolicy(0.08, 2);
  const pauseAfterMisses = () => {
    const lengths = [0, 1, 2].map(() => [warm(spin), spin.countMiss(time)][0]);
    expect(lengths).toEqual([0.08, 0.16, 0.32]);
    const start = time;
    while (wait(spin) === 0);
    return time - start;
  };
  expect([pauseAfterMisses(), pauseAfterMisses(), pauseAfterMisses()]).toEqual([1, 2, 4]);
  expect(warm(new SpinPolicy(0.08, 1))).toBe(0);
});
