import type { Extension } from "../common/extension.js";
import type { Extended } from "../common/protocol.js";
import { ReadAheadQueue } from "./call-queue.js";
import { decodeFailure, encodeCancel } from "./control-messages.js";
import { decode, encode } from "./large-message.js";

const extension: Extension = {
  kind: "extended",
  encode,
  decode,
  encodeCancel,
  decodeFailure,
  createCallQueue: (host) => new ReadAheadQueue(host),
};

/** For generated code: the support for large messages, failed calls and cancellation that `@extended` asks for. */
export const extended: Extended = extension;
