import { setTimeout as delay } from "node:timers/promises";
import { takeStart } from "../../../src/thread/index.js";

await delay(1);
if (process.env.TAKER === "exits") process.exit();
if (process.env.TAKER === "takes") {
  const { handles, args } = takeStart();
  if (handles.length === 1 && takeStart() === undefined) process.exitCode = args;
}
