import { fork, spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";

/** For each host of Node, what to give `startWorker` for a module. The children's stderr is dropped. */
export const HOSTS = {
  thread: (url: URL) => url,
  worker: (url: URL) => () => new Worker(url, { execArgv: [] }),
  fork: (url: URL) => () => fork(url, { execArgv: [], stdio: ["ignore", "inherit", "ignore", "ipc"] }),
  stdio: (url: URL) => () => spawn(process.execPath, [fileURLToPath(url)], { stdio: ["pipe", "pipe", "ignore"] }),
};
