import type { MessagePort } from "node:worker_threads";
import { newMessagePortRpcSession } from "capnweb";

export function echo(port: MessagePort, value: string): Promise<string> {
  return newMessagePortRpcSession<{ echo(value: string): string }>(port).echo(value);
}
