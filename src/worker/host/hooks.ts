// The hook through which Node's hosts are added. A browser never loads them.
import type { Channel } from "../../channel/index.js";
import type { Host, HostSettings, Parent } from "./host.js";

export interface NodeHosts {
  startThread(module: URL | string, settings: HostSettings): Host;
  /** Calls `create`, and gives the host for what it made. Undefined if Node has no such worker. */
  start(create: () => unknown, settings: HostSettings): Host | undefined;
  /** Undefined unless this thread or process is a worker of Node. */
  connectToParent(): Parent | undefined;
  /** Lets blocking calls on the channel wait for as long as their handlers take. */
  exemptFromDeadlock(channel: Channel): void;
}

export let nodeHosts: NodeHosts | undefined;

export function setNodeHosts(hosts: NodeHosts): void {
  nodeHosts = hosts;
}
