// What `readFile` and `writeFile` share.
import type { Loop } from "../../async-loop/index.js";
import { bindClient, type Client, type Protocol, type Result } from "../../binding/index.js";
import { ZxError } from "../../channel/index.js";
import type { Connector } from "../../svc/index.js";
import { MAX_TRANSFER_SIZE } from "../gen/fuchsia.io.js";

/** The largest file that is read or written whole: 2 GiB less one byte, as for Node's `readFile`. */
export const MAX_FILE_BYTES = 2 ** 31 - 1;
export const CHUNK_BYTES: number = Number(MAX_TRANSFER_SIZE);
/** How many calls are under way at once, so that a round trip to another thread is not paid for each chunk. */
const CALLS_AT_ONCE = 32;

/** Where paths are opened, and the loop that reads the replies. */
export interface FileSource {
  readonly directory: Connector;
  readonly loop: Loop;
}

export function openClient<P extends Protocol>(
  source: FileSource,
  protocol: P,
  path: string,
  flags: bigint,
): Client<P> {
  return bindClient(protocol, source.directory.openEnd<P>(path, flags), { loop: source.loop });
}

/** The value of a reply, or its status as an error. */
export function unwrap<Value>(result: Result<Value, number>, method: string): Value {
  if (result.ok) return result.value;
  throw new ZxError(result.error, `the server refused ${method}`);
}

/** Calls `transfer` for each chunk of `length` bytes, several at once, and stops at the first failure. */
export async function forEachChunk(
  length: number,
  transfer: (start: number, end: number) => Promise<void>,
): Promise<void> {
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < length) {
      const start = next;
      next = Math.min(length, start + CHUNK_BYTES);
      await transfer(start, next);
    }
  };
  try {
    await Promise.all(Array.from({ length: Math.min(CALLS_AT_ONCE, Math.ceil(length / CHUNK_BYTES)) }, work));
  } finally {
    next = length;
  }
}
