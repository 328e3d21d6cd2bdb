import { captureContext, type Loop } from "../../async-loop/index.js";
import { messageOf, type Protocol, ServerEnd } from "../../binding/index.js";
import { DEFAULT_CHANNEL_RIGHTS, rightsName, Signals, Status } from "../../channel/index.js";
import { closeWithEpitaph, refuse } from "../common/open-request.js";
import { quotePath } from "../common/path.js";
import type { Leaf } from "./tree.js";

/** Called with the server end of each new connection, which it then owns. */
export type ConnectionHandler<P extends Protocol> = (serverEnd: ServerEnd<P>) => unknown;

/** An entry that passes each channel to `accept`, unless it lacks rights or `loop` has shut down. */
export function protocolLeaf<P extends Protocol>(
  path: string,
  loop: Loop,
  accept: (serverEnd: ServerEnd<P>) => void,
): Leaf {
  // Handlers see the AsyncLocalStorage of the code that added the entry, never that of whoever opened the directory.
  const context = captureContext();
  return {
    kind: "protocol",
    open: ({ channel }): void => {
      const missing = DEFAULT_CHANNEL_RIGHTS & ~channel.rights;
      if (missing !== 0) refuse(channel, Status.ACCESS_DENIED, `the server end lacks ${rightsName(missing)}`);
      else if (loop.isShutDown) channel.closeWithCause({ message: `the loop of ${quotePath(path)} has shut down` });
      else if (context === undefined) accept(new ServerEnd(channel));
      else context.runInAsyncScope(() => accept(new ServerEnd(channel)), undefined);
    },
  };
}

/** An entry that calls a user's handler on `loop`. If the handler throws, only the new connection is closed. */
export function handlerLeaf<P extends Protocol>(path: string, loop: Loop, handler: ConnectionHandler<P>): Leaf {
  return protocolLeaf<P>(path, loop, (serverEnd) => {
    const fail = (cause: unknown): void => {
      const message = `the connection handler of ${quotePath(path)} failed`;
      // This does nothing to an end that the handler has bound or sent on.
      closeWithEpitaph(serverEnd.channel, Status.INTERNAL, {
        message: `${message}: ${messageOf(cause)}`,
        error: cause,
      });
      console.error(new Error(message, { cause }));
    };
    // A channel always asserts one of these. Unlike a task, a wait hears of a shutdown, so the channel cannot leak.
    loop.wait(serverEnd.channel, Signals.WRITABLE | Signals.PEER_CLOSED, (cancelled) => {
      try {
        if (cancelled !== undefined) serverEnd.close();
        else Promise.resolve(handler(serverEnd)).catch(fail);
      } catch (error) {
        fail(error);
      }
    });
  });
}
