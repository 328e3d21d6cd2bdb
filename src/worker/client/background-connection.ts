import type { Loop } from "../../async-loop/index.js";
import { ClientConnection, type MethodTable } from "../../binding/index.js";
import type { Channel } from "../../channel/index.js";

/** A client's connection whose listeners, and whose `closed`, are no reason for the process to stay alive. */
export class BackgroundConnection extends ClientConnection {
  constructor(table: MethodTable, channel: Channel, loop: Loop) {
    super(table, channel, loop, undefined);
  }

  override isPassive(): boolean {
    return !this.isCalling && this.hub?.isIterated !== true;
  }
}
