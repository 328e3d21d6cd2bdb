// What the hosts that are reached over a link have in common.
import { type CloseCause, Status, ZxError } from "../../channel/index.js";
import { type Link, type LinkEndpoint, openLink } from "../../link/index.js";
import { type HostSettings, NEVER_SERVED } from "./host.js";
import { startTimeLimit } from "./time-limit.js";

/** Tells the message with the arguments from any others on a worker's port. */
const ARGS_TAG = "zirconia.args";

/** How long a worker with no `startTimeout` may go without calling `serve` before that is pointed out. */
const NO_SERVE_WARNING_MS = 10_000;

/** A Worker of Node or of a browser. */
interface Port {
  postMessage(message: unknown, transfer: never[]): void;
}

/** Opens the parent's side of a link, whose errors say so if the worker never called `serve`. */
export function linkToWorker(endpoint: LinkEndpoint, { args, startTimeout }: HostSettings, sent?: () => void): Link {
  const connected = (): void => {
    cancelTimeout();
    // Only now is the worker sure to listen. The arguments still arrive ahead of the control channel's first message.
    if (args !== undefined && "postMessage" in endpoint) (endpoint as Port).postMessage([ARGS_TAG, args], []);
  };
  const explain = (cause: CloseCause): CloseCause =>
    link.hasConnected ? cause : { ...cause, message: `${NEVER_SERVED}: ${cause.message}` };
  const giveUp = (): void => {
    const message = `the worker did not call serve() within its startTimeout of ${startTimeout} ms`;
    link.closeWithCause({ message, error: new ZxError(Status.TIMED_OUT, message) });
  };
  const link = openLink(endpoint, { hooks: { connected, explain, sent } });
  const cancelTimeout =
    startTimeout === undefined
      ? startTimeLimit(warnOfNoServe, NO_SERVE_WARNING_MS, false)
      : startTimeLimit(giveUp, startTimeout, false);
  link.closed.then(cancelTimeout);
  return link;
}

/** A worker with a timer or a socket never ends, so its callers would wait in silence if it forgot `serve`. */
function warnOfNoServe(): void {
  console.warn(
    "zirconia: warning: a worker has not called serve(), and calls wait until it does; " +
      "if it is only slow to start, give it a startTimeout",
  );
}

/** In a worker: keeps the arguments, if one of the messages that it is given holds them. */
export class PostedArgs {
  value: unknown;

  readonly receive = (message: unknown): void => {
    if (Array.isArray(message) && message[0] === ARGS_TAG) this.value = message[1];
  };
}
