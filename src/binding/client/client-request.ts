import { type Channel, describeBadWaitOptions, Status, type WaitOptions, ZxError } from "../../channel/index.js";
import { closeHandlesIn } from "../../wire/index.js";
import { type Failure, FidlError, type Teardown } from "../common/errors.js";
import { send } from "../common/message.js";
import type { MethodEntry } from "../common/method-table.js";
import { isServerClose } from "./client-message.js";

// The rules for sending that both kinds of client share.

/** Makes a one-way call on a connection that may have ended. */
export function sendOneWay(
  channel: Channel,
  teardown: Teardown | undefined,
  method: MethodEntry,
  request: unknown,
): void {
  const failure = teardown ?? send(channel, method, 0, method.payload, request, "the request");
  if (failure === undefined) return;
  closeHandlesIn(request);
  if (!isServerClose(failure)) throw new FidlError(method.fullName, failure);
}

function badOption(message: string): Failure {
  return { reason: "ENCODE_FAILURE", status: Status.INVALID_ARGS, message };
}

export function refuseLimits(options: WaitOptions): Failure | undefined {
  const fault = describeBadWaitOptions(options);
  if (fault !== undefined) return badOption(fault);
  const { timeout } = options;
  if (timeout === undefined || (typeof timeout === "number" && timeout >= 0)) return undefined;
  return badOption(`timeout must be a number of milliseconds from 0 up, not ${String(timeout)}`);
}

export function repliesOutstanding(count: number): ZxError {
  const message = `cannot unbind: the replies to ${count} call(s) are still to come, and would confuse the next owner`;
  return new ZxError(Status.BAD_STATE, message);
}
