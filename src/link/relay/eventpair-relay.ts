import { Signals, USER_SIGNALS } from "../../channel/index.js";
import { protocolError } from "../errors.js";
import { Relay } from "./relay.js";

/** Relays an eventpair, which has signals and nothing else. */
export class EventPairRelay extends Relay {
  get unreadCost(): number {
    return 0;
  }

  receive(): void {
    throw protocolError("sent a message to an eventpair");
  }

  protected deliver(): boolean {
    return true;
  }

  protected forward(): boolean {
    return true;
  }

  protected discard(): void {
    // No message is ever kept.
  }

  protected override get userSignalMask(): number {
    return USER_SIGNALS | Signals.SIGNALED;
  }
}
