// A listener never stops, so this one has a file to itself.
import { setImmediate as hostTurn } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { attachMemory, HEAP, LINE, ROOT } from "../../../src/thread/memory/memory.js";
import { addHolding } from "../../../src/thread/wake/held-objects.js";
import { WakeListener } from "../../../src/thread/wake/listener.js";
import { wakeKeyOf, wakeThread } from "../../../src/thread/wake/wake-keys.js";

attachMemory(new SharedArrayBuffer((HEAP + LINE) * 4), ROOT);

test("a wake for an object that nobody watches does not end a spin", async () => {
  const [watched, unwatched] = [true, false].map((isObserved, index) => {
    const holding = { record: (index + 1) * LINE, object: { isObserved, notify: vi.fn() } };
    addHolding(holding);
    return holding;
  });
  const wake = async ({ record, object }) => {
    object.notify.mockClear();
    wakeThread(ROOT, wakeKeyOf(record));
    do await hostTurn();
    while (object.notify.mock.calls.length === 0);
    await hostTurn();
  };
  const spin = { skipsWait: () => false, beginWait: vi.fn(() => 60_000), countHit: vi.fn() };
  const willSleep = vi.fn();
  new WakeListener({ woke() {}, markActive() {}, willSleep }, spin, () => {});

  await wake(watched);
  willSleep.mockClear();
  await wake(unwatched);
  expect(willSleep).not.toHaveBeenCalled();
  spin.beginWait.mockReturnValue(0);
  await wake(watched);
  expect([spin.countHit.mock.calls.length, willSleep.mock.calls.length]).toEqual([1, 1]);
});
