// Fails any test that leaks a handle. See docs/testing.md for what tests may share.
import { beforeEach } from "vitest";
// Not "zirconia/testing", which would load the realm builder into every test file.
import { LeakCheck } from "../src/testing/leak-check.js";

let check: LeakCheck;
// Concurrent tests cannot be told apart, so they share a check, which the last of them ends.
let running = 0;

beforeEach(({ onTestFinished }) => {
  if (running++ === 0) check = new LeakCheck({ timeout: 1000 });
  // The first to be registered runs last: after afterEach, fixtures and the test's own onTestFinished.
  onTestFinished(async ({ task }) => {
    if (--running > 0) return;
    // A test that failed or skipped itself halfway has had no chance to close its handles.
    if (task.result?.state === "pass") await check.verify();
    else check.stop();
  });
});
