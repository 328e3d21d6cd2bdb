import type { Cancellable, Loop } from "../../async-loop/index.js";
import { type ClientEnd, createEndpoints } from "../../binding/index.js";
import { Signals } from "../../channel/index.js";
import { DIRECTORY_FLAGS, Directory, type OpenRequest } from "../../svc/index.js";

/** A client end for the directory that `open` serves. */
export function openDirectory(open: (request: OpenRequest) => void): ClientEnd<Directory> {
  const { clientEnd, serverEnd } = createEndpoints(Directory);
  try {
    open({ path: ".", flags: DIRECTORY_FLAGS, channel: serverEnd.channel });
  } catch (error) {
    clientEnd.close();
    serverEnd.close();
    throw error;
  }
  return clientEnd;
}

/**
 * Marks a request as being worked on, until the result is cancelled. A blocking call to an end that lies on its own
 * thread with nothing watching it would be taken for a deadlock.
 */
export function markPending(loop: Loop, { channel }: OpenRequest): Cancellable {
  return loop.wait(channel, Signals.PEER_CLOSED, () => {});
}
