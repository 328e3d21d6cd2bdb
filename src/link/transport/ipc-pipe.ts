// Bytes over the IPC channel of `fork`. By default that carries JSON, so the bytes go as Base64.
import type { ByteListener, BytePipe } from "./byte-stream.js";
import { type Emitter, listen, TEXT_PREFIX } from "./transport.js";

export interface IpcHost extends Emitter {
  send?(message: string, done: () => void): unknown;
  readonly connected?: boolean;
}

/** Much larger pieces make strings that each get pages of their own, which doubles the cost of a byte. */
const MAX_PIECE_BYTES = 3 << 14;

interface Unsent {
  rest: Uint8Array;
  readonly done: () => void;
}

export class IpcPipe implements BytePipe {
  private readonly host: IpcHost;
  private readonly listener: ByteListener;
  private readonly stopListening: () => void;
  private readonly received = Buffer.allocUnsafeSlow(MAX_PIECE_BYTES);
  /**
   * A large chunk and those behind it. Pieces are made as the channel takes them, so the other side reads while this one
   * converts, and Node holds no copy of the whole.
   */
  private readonly unsent: Unsent[] = [];

  constructor(host: IpcHost, otherSide: "parent" | "child", listener: ByteListener) {
    this.host = host;
    this.listener = listener;
    const disconnect = (): void => listener.ended(`the ${otherSide} process has disconnected`);
    if (!host.connected) Promise.resolve().then(disconnect);
    this.stopListening = listen(host, { message: (message) => this.receive(message), disconnect });
  }

  write(chunk: Uint8Array, isLent: boolean, done: () => void): void {
    if (this.unsent.length === 0 && chunk.length <= MAX_PIECE_BYTES) this.send(chunk, done);
    else if (this.unsent.push({ rest: isLent ? chunk.slice() : chunk, done }) === 1) this.sendPieces();
  }

  /** What is unsent still goes, since a write that is under way keeps the process alive. */
  close(): void {
    this.stopListening();
  }

  /** Sends pieces until Node has a backlog. The last of them calls this again when it has left. */
  private sendPieces(): void {
    for (let first = this.unsent[0]; first !== undefined; first = this.unsent[0]) {
      const piece = first.rest.subarray(0, MAX_PIECE_BYTES);
      first.rest = first.rest.subarray(MAX_PIECE_BYTES);
      const done = first.rest.length === 0 ? this.unsent.shift()?.done : undefined;
      const hasRoom = this.send(piece, () => {
        done?.();
        if (!hasRoom) this.sendPieces();
      });
      if (!hasRoom) return;
    }
  }

  /** With a callback, a failed send raises no error event. The disconnect that follows ends the link. */
  private send({ buffer, byteOffset, length }: Uint8Array, done: () => void): boolean {
    return this.host.send?.(TEXT_PREFIX + Buffer.from(buffer, byteOffset, length).toString("base64"), done) === true;
  }

  private receive(message: unknown): void {
    if (typeof message !== "string" || !message.startsWith(TEXT_PREFIX)) return;
    const { received, listener } = this;
    const base64 = message.slice(TEXT_PREFIX.length);
    if (base64.length > (MAX_PIECE_BYTES / 3) * 4) listener.data(Buffer.from(base64, "base64"));
    else listener.data(new Uint8Array(received.buffer, 0, received.write(base64, "base64")));
  }
}
