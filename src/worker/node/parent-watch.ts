// A child ends when its link does, but one that is busy in a loop never reads its link. So a thread watches the parent.

/** An orphan gets another parent on POSIX. On Windows it keeps the id, which then names no process. */
const SCRIPT = `
const { parent, interval, grace } = require("node:worker_threads").workerData;
const isOrphan = () => {
  try {
    return process.ppid !== parent || !process.kill(parent, 0);
  } catch (error) {
    return error.code === "ESRCH";
  }
};
const timer = setInterval(() => {
  if (!isOrphan()) return;
  clearInterval(timer);
  setTimeout(() => process.kill(process.pid, "SIGKILL"), grace);
}, interval);`;

const INTERVAL_MS = 250;
/** Time for a child that has noticed to end by itself, and run its exit hooks. */
const GRACE_MS = 750;

/** Kills this process if it is still running a second after its parent has ended. */
export function dieWithParent(): void {
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  const workerData = { parent: process.ppid, interval: INTERVAL_MS, grace: GRACE_MS };
  try {
    // With no flags and no NODE_OPTIONS, so that no preloaded module runs there.
    new Worker(SCRIPT, { name: "zirconia parent watch", eval: true, execArgv: [], env: {}, workerData })
      .on("error", () => undefined)
      .unref();
  } catch {
    // A process that may not start threads, as under Node's permission model, can still serve.
  }
}
