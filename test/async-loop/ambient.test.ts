import { expect, onTestFinished, test } from "vitest";
import { activeLoop, Loop, setAmbientLoopFinder } from "../../src/async-loop/index.js";

test("the current loop is the one that dispatches, else the ambient one, else the default", () => {
  using ambient = new Loop();
  using running = new Loop();
  let found: Loop | undefined = ambient;
  setAmbientLoopFinder(() => found);
  onTestFinished(() => setAmbientLoopFinder(undefined));
  expect(Loop.current).toBe(ambient);
  expect(activeLoop()).toBeUndefined();

  const seen: boolean[] = [];
  running.post(() => seen.push(Loop.current === running, activeLoop() === running));
  running.runUntilIdle();
  expect(seen).toEqual([true, true]);

  found = undefined;
  expect(Loop.current).toBe(Loop.default);
});
