// A Worker of Node that the user made, from both sides.
import type { Worker } from "node:worker_threads";
import { openLink } from "../../link/index.js";
import type { Host, HostSettings, Parent } from "../host/host.js";
import { isWorker } from "../host/web-worker.js";
import { PostedArgs } from "../host/worker-link.js";
import { linkKeepAlive, linkToNodeWorker } from "./link-keep-alive.js";

export function isNodeWorker(value: unknown): value is Worker {
  return isWorker(value) && "on" in value;
}

export function nodeWorkerHost(worker: Worker, settings: HostSettings): Host {
  const link = linkToNodeWorker(worker, settings);
  const ended = new Promise((resolve) => {
    let crash: unknown;
    // The listener outlasts the link, since an error event that has none would end this process.
    worker.on("error", (error) => {
      crash ??= error;
    });
    worker.once("exit", () => resolve(crash));
    if (worker.threadId === -1) resolve(undefined);
  });
  // After the link has added its listener, which refs the worker's port.
  worker.unref();
  return { control: link.channel, keepAlive: linkKeepAlive, ended, kill: () => void worker.terminate() };
}

/** Undefined on the main thread. */
export function connectToParentPort(): Parent | undefined {
  const { parentPort } = process.getBuiltinModule("node:worker_threads");
  if (parentPort === null) return undefined;
  const args = new PostedArgs();
  parentPort.on("message", args.receive);
  const { channel } = openLink(parentPort);
  return { control: channel, endsWhenIdle: true, readArgs: () => args.value, exit: () => process.exit() };
}
