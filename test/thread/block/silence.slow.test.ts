// These sit through the second of silence that counts as a deadlock.
import { expect, test } from "vitest";
import { bindSyncClient } from "zirconia";
import { exemptFromDeadlock } from "../../../src/thread/index.js";
import { Lab } from "../gen/test.lab.js";
import { connect, shareLab } from "../support.js";

const lab = shareLab();

test.each([
  ["an unref'd timer has started a timer that is not", "wakeUnseen", false],
  ["its channel is exempt", "awaitUnrefdTimer", true],
])("a blocking call outlasts the workers' silence if %s", (_, script, isExempt) => {
  const end = connect(lab);
  if (isExempt) exemptFromDeadlock(end.channel);
  using client = bindSyncClient(Lab, end);
  expect(client.run({ script, handles: [] }).text).toBe("late");
});
