// A link over postMessage. A record is one message, and the buffers of its VMOs are transferred with it.
import { isBytes } from "../../channel/index.js";
import { hostError, protocolError } from "../errors.js";
import { RecordKind } from "../gen/zirconia.link.js";
import {
  type Emitter,
  type HostListener,
  listen,
  TAG,
  TEXT_PREFIX,
  type Transport,
  type TransportListener,
} from "./transport.js";

/** A MessagePort or Worker of Node or of a browser, or the global scope of a Web Worker. */
export interface MessageEndpoint {
  /** Sends a message, and moves the listed buffers with it. */
  postMessage(message: unknown, transfer: never[]): void;
}

interface Port {
  postMessage(message: unknown, transfer?: ArrayBuffer[]): void;
  start?(): void;
  close?(): void;
  terminate?(): unknown;
  readonly threadId?: number;
}

interface WebEventTarget {
  addEventListener(event: string, listener: HostListener): void;
  removeEventListener(event: string, listener: HostListener): void;
}

/** A port carries a short string sooner than any buffer. So a batch up to this size is text, a character for a byte. */
const MAX_TEXT_BYTES = 512;
/** Below this size a transfer costs more than the copy that it saves. */
const MIN_TRANSFER_BYTES = 16384;

export class PortTransport implements Transport {
  /** A port has no way to tell, so only the windows of the link's ends limit what waits in it. */
  readonly isCongested = false;
  /** A message on a port costs more than the overlap gains. */
  readonly entriesPerBatch: number = Infinity;
  readonly needsLock: boolean;
  private readonly port: Port;
  private readonly listener: TransportListener;
  private readonly stopListening: () => void;
  private readonly textBytes = new Uint8Array(MAX_TEXT_BYTES);

  constructor(endpoint: MessageEndpoint, listener: TransportListener) {
    this.port = endpoint as Port;
    this.listener = listener;
    const isNode = "on" in endpoint;
    // A Web Worker ends with the page that made it, so it never needs to hear of that page's end.
    this.needsLock = !isNode && this.port.terminate === undefined;
    this.stopListening = isNode ? this.listenInNode() : this.listenInBrowser();
  }

  send(kind: RecordKind, bytes: Uint8Array, buffers: Uint8Array[]): void {
    if (kind === RecordKind.BATCH && bytes.length <= MAX_TEXT_BYTES && buffers.length === 0) {
      this.port.postMessage(TEXT_PREFIX + Reflect.apply(String.fromCharCode, null, bytes));
      return;
    }
    const message: unknown[] = [TAG, kind, bytes.slice().buffer];
    const transfer = bytes.length < MIN_TRANSFER_BYTES ? [] : [message[2] as ArrayBuffer];
    for (const buffer of buffers) {
      const owned = isMostOfItsBuffer(buffer) ? buffer : buffer.slice();
      message.push(owned);
      if (owned.length >= MIN_TRANSFER_BYTES) transfer.push(owned.buffer as ArrayBuffer);
    }
    this.port.postMessage(message, transfer);
  }

  close(): void {
    this.stopListening();
    // Only a MessagePort has `start`. The `close` of a worker's global scope would end the worker.
    if (this.port.start !== undefined) this.port.close?.();
  }

  private receive(message: unknown): void {
    if (typeof message === "string" && message.startsWith(TEXT_PREFIX)) this.receiveText(message);
    if (!Array.isArray(message) || message[0] !== TAG) return;
    const [, kind, bytes, ...buffers] = message;
    if (isArrayBuffer(bytes) && buffers.every((buffer) => isBytes(buffer) && isArrayBuffer(buffer.buffer))) {
      this.listener.received(kind, new Uint8Array(bytes), buffers);
    } else {
      this.refuseRecord();
    }
  }

  private receiveText(text: string): void {
    const bytes = this.textBytes.subarray(0, text.length - TEXT_PREFIX.length);
    let units = 0;
    for (let index = 0; index < bytes.length; index++) {
      const unit = text.charCodeAt(TEXT_PREFIX.length + index);
      bytes[index] = unit;
      units |= unit;
    }
    if (units > 0xff || text.length > TEXT_PREFIX.length + MAX_TEXT_BYTES) this.refuseRecord();
    else this.listener.received(RecordKind.BATCH, bytes, []);
  }

  private refuseRecord(): void {
    this.listener.failed(protocolError("posted a record that holds something other than bytes"));
  }

  private fail(message: string, cause?: unknown): void {
    this.listener.failed(hostError(message, cause));
  }

  private listenInNode(): () => void {
    let crash: { error: unknown } | undefined;
    if (this.port.threadId === -1) Promise.resolve().then(() => this.fail("the worker has already ended"));
    return listen(this.port as Port & Emitter, {
      message: (message) => this.receive(message),
      messageerror: (error) => this.fail("a message on the link's port could not be read", error),
      close: () => this.fail("the other side closed the link's port, or its thread ended"),
      // The worker's last messages come between its error and its exit.
      error: (error) => {
        crash ??= { error };
      },
      exit: (code) => this.fail(crash ? "the worker failed" : `the worker exited with code ${code}`, crash?.error),
    });
  }

  private listenInBrowser(): () => void {
    const { port } = this;
    const target = port as Port & WebEventTarget;
    const events: Emitter = {
      on: (event, listener) => target.addEventListener(event, listener),
      off: (event, listener) => target.removeEventListener(event, listener),
    };
    const stopMessages = listen(events, {
      message: (event) => this.receive(event.data),
      messageerror: () => this.fail("a message on the link's port could not be read"),
      close: () => this.fail("the other side closed the link's port"),
    });
    port.start?.();
    const { terminate } = port;
    if (terminate === undefined) return stopMessages;
    const stopErrors = listen(events, { error: (event) => this.workerFailed(event) });
    // A browser sends no event for a terminated worker, which may not have lived long enough to take its lock.
    port.terminate = (): void => {
      terminate.call(port);
      this.fail("the worker was terminated");
    };
    return () => {
      stopMessages();
      stopErrors();
      port.terminate = terminate;
    };
  }

  /** The event has the text and place of an uncaught error, and nothing at all for a script that could not be loaded. */
  private workerFailed({ message, filename, lineno }: { message?: string; filename?: string; lineno?: number }): void {
    if (message) this.fail("the worker failed", new Error(filename ? `${message} (${filename}:${lineno})` : message));
    else this.fail("the worker failed to load: its script, or a module that it imports, is missing or invalid");
  }
}

/** Works for a buffer of another realm too, and is false for shared memory. */
function isArrayBuffer(value: unknown): value is ArrayBuffer {
  return Object.prototype.toString.call(value) === "[object ArrayBuffer]";
}

/** Posting a view sends its whole buffer, which must therefore be neither shared nor much larger. */
function isMostOfItsBuffer({ buffer, length }: Uint8Array): boolean {
  return isArrayBuffer(buffer) && buffer.byteLength <= 2 * length;
}
