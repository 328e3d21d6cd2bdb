import { Status, ZxError } from "../../channel/index.js";
import { ByteStreamTransport } from "./byte-stream.js";
import { isChild, type NodeProcess, openProcess, type ProcessEndpoint } from "./child-process.js";
import { type MessageEndpoint, PortTransport } from "./port.js";
import { type NodeReadable, type NodeWritable, openStreams, type StreamPair } from "./streams.js";
import type { Transport, TransportListener } from "./transport.js";

/** What a link can run over. */
export type LinkEndpoint = MessageEndpoint | ProcessEndpoint | StreamPair | (NodeReadable & NodeWritable);

const has = (value: unknown, method: string): boolean =>
  typeof (value as Record<string, unknown> | null | undefined)?.[method] === "function";

/** Picks the transport by what the endpoint can do, which needs no import of the host's classes. */
export function openTransport(endpoint: LinkEndpoint, listener: TransportListener): Transport {
  if (has(endpoint, "postMessage")) {
    if ("window" in endpoint) throw refusal("a window; send it a MessagePort, and link over that");
    return new PortTransport(endpoint as MessageEndpoint, listener);
  }
  if (has(endpoint, "kill") && has(endpoint, "on")) {
    checkProcess(endpoint as NodeProcess);
    return new ByteStreamTransport((bytes) => openProcess(endpoint as NodeProcess, bytes), listener);
  }
  const pair = (has(endpoint, "write") ? { readable: endpoint, writable: endpoint } : endpoint) as
    | StreamPair
    | undefined;
  const canRead = has(pair?.readable, "getReader") || has(pair?.readable, "read");
  if (pair && canRead && (has(pair.writable, "getWriter") || has(pair.writable, "write"))) {
    return new ByteStreamTransport((bytes) => openStreams(pair, bytes), listener);
  }
  const got = endpoint === null || typeof endpoint !== "object" ? `a value of type ${typeof endpoint}` : "this object";
  throw refusal(`${got}; give a MessagePort, a Worker, a child process, or { readable, writable } streams of bytes`);
}

function checkProcess(host: NodeProcess): void {
  if (has(host, "send")) return;
  if (!isChild(host)) {
    throw refusal(
      "a process that was not forked; for stdio, give { readable: process.stdin, writable: process.stdout }",
    );
  }
  // A child that could not be started may have no pipes. Its error comes as an event.
  if (host.pid !== undefined && !(host.stdin && host.stdout)) {
    throw refusal('a child process with neither an IPC channel nor pipes; use fork, or spawn with stdio "pipe"');
  }
}

function refusal(what: string): ZxError {
  return new ZxError(Status.INVALID_ARGS, `cannot open a link over ${what}`);
}
