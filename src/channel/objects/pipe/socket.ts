import { checkBytes, toCount } from "../../core/arguments.js";
import { defaultRights } from "../../core/default-rights.js";
import { createPair } from "../../core/local-state.js";
import { ObjectType } from "../../core/object-type.js";
import { Rights } from "../../core/rights.js";
import { Status, ZxError } from "../../core/status.js";
import { PeeredHandle } from "../../handle/handle.js";
import { pipeReadError, pipeWriteError } from "./pipe-errors.js";
import { LocalPipeState, type PipeState } from "./pipe-state.js";
import { SocketAdapter } from "./socket-streams.js";

/** Bytes that each direction of a socket holds. Zircon rounds 256 KiB up to whole buffers of 4,064 bytes. */
export const SOCKET_CAPACITY: number = 264_160;

/** Settings for a new socket. */
export interface SocketOptions {
  /** Keep each write whole and apart from the next. By default the bytes form one stream. */
  datagram?: boolean | undefined;
}

/** Which ends of a socket may write. What is left out stays as it is. */
export interface SocketDisposition {
  /** Whether this end may no longer write. */
  writeDisabled?: boolean | undefined;
  /** Whether the other end may no longer write. */
  peerWriteDisabled?: boolean | undefined;
}

/** A socket as web streams. */
export interface SocketStreams {
  /** What the peer writes. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Writes to the peer. */
  readonly writable: WritableStream<Uint8Array>;
}

/** One end of a two-way pipe of bytes or datagrams. Each direction holds 264,160 bytes. */
export class Socket extends PeeredHandle {
  /** Makes a socket and gives its two ends. */
  static create({ datagram = false }: SocketOptions = {}): [Socket, Socket] {
    const shape = { capacity: SOCKET_CAPACITY, elementSize: 1, isDatagram: Boolean(datagram) };
    const [first, second] = createPair(ObjectType.SOCKET, (object) => new LocalPipeState(object, shape));
    const rights = defaultRights(ObjectType.SOCKET);
    return [new Socket(first, rights), new Socket(second, rights)];
  }

  /** Whether the socket carries datagrams rather than a stream. */
  get isDatagram(): boolean {
    return this.state(Rights.NONE, "inspect").shape.isDatagram;
  }

  /** The bytes that one read could give now: all of a stream's, or the first datagram's. */
  get available(): number {
    return this.state(Rights.INSPECT, "inspect").available();
  }

  /** Writes what fits (a datagram fits whole or not at all) and gives the count. SHOULD_WAIT if nothing does. */
  write(bytes: Uint8Array): number {
    const state = this.state(Rights.WRITE, "write to");
    checkBytes(bytes);
    const outcome = state.write(bytes);
    if (outcome < 0) throw pipeWriteError(outcome, "socket", state.shape, bytes.length);
    return outcome;
  }

  /**
   * Takes what is available, up to `maxBytes`; the rest of a datagram is dropped, unless `maxBytes` is 0. If empty it
   * throws SHOULD_WAIT, or PEER_CLOSED, or BAD_STATE if the peer's writes are disabled.
   */
  read(maxBytes: number = SOCKET_CAPACITY): Uint8Array<ArrayBuffer> {
    return this.receive(maxBytes, false);
  }

  /** As `read`, but leaves the bytes in the socket. */
  peek(maxBytes: number = SOCKET_CAPACITY): Uint8Array<ArrayBuffer> {
    return this.receive(maxBytes, true);
  }

  /** Disables or enables writes in either direction. `{ writeDisabled: true }` is a half-close. */
  setDisposition({ writeDisabled, peerWriteDisabled }: SocketDisposition): void {
    const state = this.state(Rights.MANAGE_SOCKET, "set the disposition of");
    if ([writeDisabled, peerWriteDisabled].some((value) => value !== undefined && typeof value !== "boolean")) {
      throw new ZxError(Status.INVALID_ARGS, "writeDisabled and peerWriteDisabled must be booleans");
    }
    if (!state.setWriteDisabled(writeDisabled, peerWriteDisabled)) {
      throw new ZxError(Status.BAD_STATE, "cannot enable writes again until what was written before has been read");
    }
  }

  /** Moves the handle into a pair of web streams. It closes once both have ended. */
  toStreams(): SocketStreams {
    const adapter = this.adapt(Rights.READ | Rights.WRITE);
    return { readable: adapter.readable(), writable: adapter.writable() };
  }

  /** Moves the handle into a stream that only reads. It closes when the stream ends. */
  toReadable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.adapt(Rights.READ).readable();
  }

  /** Moves the handle into a stream that only writes. It closes when the stream ends. */
  toWritable(): WritableStream<Uint8Array> {
    return this.adapt(Rights.WRITE).writable();
  }

  private adapt(rights: number): SocketAdapter {
    this.access(rights | Rights.WAIT, "stream");
    return new SocketAdapter(this.move("turned into a stream"));
  }

  private receive(maxBytes: number, peek: boolean): Uint8Array<ArrayBuffer> {
    const state = this.state(Rights.READ, "read from");
    const count = toCount(maxBytes, "maxBytes");
    const outcome = state.read(count, peek || count === 0);
    if (typeof outcome === "number") throw pipeReadError(outcome, "socket");
    return outcome;
  }

  private state(rights: number, action: string): PipeState {
    return this.access(rights, action).state as PipeState;
  }
}
