import type { Loop } from "../../async-loop/index.js";
import { type Protocol, ServerEnd } from "../../binding/index.js";
import { DEFAULT_CHANNEL_RIGHTS, Signals, Status } from "../../channel/index.js";
import { refuse } from "../common/open-request.js";
import { quotePath } from "../common/path.js";
import type { Leaf } from "./tree.js";

/** Called with the server end of each new connection, which it then owns. */
export type ConnectionHandler<P extends Protocol> = (serverEnd: ServerEnd<P>) => unknown;

/** An entry that passes on each channel that is fit to be served on `loop`. */
export function protocolLeaf<P extends Protocol>(loop: Loop, accept: (serverEnd: ServerEnd<P>) => void): Leaf {
  return {
    kind: "protocol",
    open: ({ channel }): void => {
      if ((channel.rights & DEFAULT_CHANNEL_RIGHTS) !== DEFAULT_CHANNEL_RIGHTS) refuse(channel, Status.ACCESS_DENIED);
      else if (loop.isShutDown) channel.close();
      else accept(new ServerEnd(channel));
    },
  };
}

/** An entry that calls a user's handler on `loop`. If that fails, only the new connection suffers. */
export function handlerLeaf<P extends Protocol>(path: string, loop: Loop, handler: ConnectionHandler<P>): Leaf {
  return protocolLeaf<P>(loop, (serverEnd) => {
    const fail = (cause: unknown): void => {
      serverEnd.close(Status.INTERNAL);
      console.error(new Error(`the connection handler of ${quotePath(path)} failed`, { cause }));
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
