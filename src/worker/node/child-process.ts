// A child process, from both sides. Its link runs over the IPC channel of `fork`, or else over its stdin and stdout.
import type { ChildProcess } from "node:child_process";
import { messageOf } from "../../binding/index.js";
import { afterHostTurn } from "../../channel/index.js";
import { type Link, openLink } from "../../link/index.js";
import type { Host, HostSettings, Parent } from "../host/host.js";
import { linkKeepAlive, linkToNodeWorker } from "./link-keep-alive.js";
import { dieWithParent } from "./parent-watch.js";
import { stdioToParent } from "./stdio.js";

/** A child that has yet to call `serve` would not notice the end of this process. */
const children = new Map<ChildProcess, Link>();

export function isChildProcess(value: unknown): value is ChildProcess {
  return typeof value === "object" && value !== null && "spawnfile" in value;
}

export function childProcessHost(child: ChildProcess, settings: HostSettings): Host {
  const kill = (): void => void child.kill("SIGKILL");
  const ended = new Promise<void>((resolve) => {
    child.once("exit", () => resolve());
    // The listener outlasts the link, since an error event that has none would end this process.
    child.on("error", () => child.pid === undefined && resolve());
    if (child.exitCode !== null || child.signalCode !== null) resolve();
  });
  try {
    const args = settings.args === undefined ? undefined : process.getBuiltinModule("node:v8").serialize(settings.args);
    const link = linkToNodeWorker(child, settings);
    killAtExitUnlessConnected(child, link, ended);
    for (const part of [child, child.channel, ...(child.stdio ?? [])]) (part as { unref?(): void } | null)?.unref?.();
    afterHostTurn(() => forwardUnreadStderr(child));
    return { control: link.channel, args, keepAlive: linkKeepAlive, ended, kill };
  } catch (error) {
    kill();
    throw error;
  }
}

/** Undefined unless this process was forked, or started to serve over its stdio. */
export function connectToParentProcess(): Parent | undefined {
  const endpoint = process.send === undefined ? stdioToParent : process;
  if (endpoint === undefined) return undefined;
  const link = openLink(endpoint);
  // The parent would otherwise learn no more than an exit code.
  process.on("uncaughtExceptionMonitor", (error) => {
    if (process.listenerCount("uncaughtException") > 0 || process.hasUncaughtExceptionCaptureCallback()) return;
    link.closeWithCause({ message: `the child process crashed: ${messageOf(error)}`, error });
  });
  dieWithParent();
  return {
    control: link.channel,
    endsWhenIdle: true,
    readArgs: (sent) => (sent === null ? undefined : process.getBuiltinModule("node:v8").deserialize(sent)),
    exit: () => process.exit(),
  };
}

function killAtExitUnlessConnected(child: ChildProcess, link: Link, ended: Promise<void>): void {
  if (children.size === 0) process.on("exit", killStarting);
  children.set(child, link);
  ended.then(() => {
    children.delete(child);
    if (children.size === 0) process.off("exit", killStarting);
  });
}

function killStarting(): void {
  for (const [child, link] of children) if (!link.hasConnected) child.kill("SIGKILL");
}

/** `spawn` pipes stderr by default. Unread, it would hide the child's output, and block the child once it was full. */
function forwardUnreadStderr({ stderr }: ChildProcess): void {
  if (stderr?.readableFlowing === null) stderr.on("data", (chunk) => process.stderr.write(chunk));
}
