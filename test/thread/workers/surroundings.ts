import { getEnvironmentData, isMainThread, parentPort, workerData } from "node:worker_threads";
import type { Channel } from "zirconia";
import { spawn } from "zirconia/thread";

const surroundings = JSON.stringify({
  globals: Reflect.ownKeys(globalThis).map(String).sort(),
  processKeys: Reflect.ownKeys(process).map(String).sort(),
  workerData: typeof workerData,
  isMainThread,
  portListeners: parentPort?.listenerCount("message"),
  argv: process.argv,
  execArgv: process.execArgv,
  hasGc: typeof gc,
  env: process.env,
  environmentData: getEnvironmentData("key"),
});
parentPort?.postMessage(surroundings);

export default function report([channel]: [Channel], role: string) {
  channel.write(Buffer.from(surroundings));
  if (role === "parent") spawn(new URL(import.meta.url), { handles: [channel] });
}
