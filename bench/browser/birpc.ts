import type { MessagePort } from "node:worker_threads";
import { createBirpc } from "birpc";

export function echo(port: MessagePort, value: string): Promise<string> {
  return createBirpc<{ echo(value: string): string }>(
    {},
    {
      post: (message) => port.postMessage(message),
      on: (receive) => port.addEventListener("message", (event) => receive((event as MessageEvent).data)),
    },
  ).echo(value);
}
