// Why a channel end was closed. The reason reaches the peer beside the channel, so no message or status changes.
import { decodeError, encodeError } from "./error-text.js";

/** Why an end was closed. `Thrown` is any value for the closer, and an Error for the peer. */
export interface CloseCause<Thrown = unknown> {
  /** One phrase for the peer's error message, such as "the thread was killed". */
  readonly message: string;
  readonly error?: Thrown | undefined;
}

const MAX_MESSAGE_LENGTH = 4096;

/** The encoded cause that a channel end leaves for its peer if it closes now. */
export let currentCloseCause: string | undefined;

/** Runs `close`. Every channel end that closes meanwhile, also inside an unread message, gives its peer this cause. */
export function withCloseCause<T>(cause: CloseCause | undefined, close: () => T): T {
  return withEncodedCloseCause(cause === undefined ? undefined : encodeCloseCause(cause), close);
}

export function withEncodedCloseCause<T>(cause: string | undefined, close: () => T): T {
  const outer = currentCloseCause;
  currentCloseCause = cause ?? outer;
  try {
    return close();
  } finally {
    currentCloseCause = outer;
  }
}

/** A line with the message as JSON, then a line with the error. The text keeps none of the closer's objects alive. */
function encodeCloseCause({ message, error }: CloseCause): string {
  const cut = message.length > MAX_MESSAGE_LENGTH ? `${message.slice(0, MAX_MESSAGE_LENGTH)}...` : message;
  return JSON.stringify(cut) + (error === undefined ? "" : `\n${encodeError(error)}`);
}

export function decodeCloseCause(text: string): CloseCause<Error> {
  const [line, error] = text.split("\n");
  const message = JSON.parse(line as string) as string;
  return error === undefined ? { message } : { message, error: decodeError(error) };
}
