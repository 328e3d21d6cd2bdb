import { afterAll, expect, test, vi } from "vitest";

afterAll(() => void vi.useRealTimers());

test("loops and timeouts keep real time when timers were faked before the import", async () => {
  vi.useFakeTimers();
  vi.resetModules();
  const { Loop, Signals, Status, ZxEvent } = await import("zirconia");
  using loop = new Loop({ autoRun: true });
  using event = ZxEvent.create();
  for (let count = 0; count < 200; count++) await new Promise<void>((resolve) => loop.post(resolve));
  await new Promise<void>((resolve) => loop.postDelayed(resolve, 2));
  await expect(event.wait(Signals.SIGNALED, { timeout: 2 })).rejects.toMatchObject({ status: Status.TIMED_OUT });
  expect(() => event.waitSync(Signals.SIGNALED, { timeout: 2 })).toThrow("TIMED_OUT");
  expect(vi.getTimerCount()).toBe(0);
});
