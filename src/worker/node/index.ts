// The hosts that only Node has.
import { exemptFromDeadlock, joinIfSpawned } from "../../thread/index.js";
import { setNodeHosts } from "../host/hooks.js";
import type { Host, HostSettings, Parent } from "../host/host.js";
import { childProcessHost, connectToParentProcess, isChildProcess } from "./child-process.js";
import { connectToParentPort, isNodeWorker, nodeWorkerHost } from "./node-worker.js";
import { reserveStdio, withStdioVariable } from "./stdio.js";
import { connectToParentThread, startThread } from "./thread.js";

export function addNodeHosts(): void {
  joinIfSpawned();
  reserveStdio();
  setNodeHosts({ startThread, start, connectToParent, exemptFromDeadlock });
}

function start(create: () => unknown, settings: HostSettings): Host | undefined {
  const made = withStdioVariable(create);
  if (isChildProcess(made)) return childProcessHost(made, settings);
  return isNodeWorker(made) ? nodeWorkerHost(made, settings) : undefined;
}

function connectToParent(): Parent | undefined {
  // Nobody listens on the port of a thread that `spawn` started.
  if (joinIfSpawned() !== undefined) return connectToParentThread();
  return connectToParentPort() ?? connectToParentProcess();
}
