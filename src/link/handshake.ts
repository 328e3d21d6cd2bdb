// Each side of a link begins by saying which versions it speaks, and sends nothing else until it has heard the other's.
import { Status, ZxError } from "../channel/index.js";
import { decode, encode } from "../wire/index.js";
import { hostError, protocolError } from "./errors.js";
import { Hello, RecordKind, VERSION, Versions } from "./gen/zirconia.link.js";
import type { Transport } from "./transport/transport.js";
import { holdLock, watchLock } from "./transport/web-lock.js";

const OUR_VERSIONS: Versions = { oldest: VERSION, newest: VERSION };
const VERSIONS_BYTES = 8;

/** Whoever hears how a handshake goes. */
export interface HandshakeListener {
  /** Both sides have said hello. */
  connected(): void;
  failed(error: ZxError): void;
}

export class Handshake {
  hasHeard = false;
  private readonly transport: Transport;
  private readonly listener: HandshakeListener;
  /** Undefined until this side's lock is held. */
  private lock: string | undefined;
  private readonly stopped = new AbortController();

  constructor(transport: Transport, listener: HandshakeListener) {
    this.transport = transport;
    this.listener = listener;
  }

  get isDone(): boolean {
    return this.hasHeard && this.lock !== undefined;
  }

  start(): void {
    if (this.transport.needsLock) holdLock(this.stopped.signal).then((lock) => this.sayHello(lock));
    else this.sayHello("");
  }

  /** Throws a ZxError if the two sides cannot work together, and a DecodeError for a malformed hello. */
  receive(bytes: Uint8Array): void {
    if (this.hasHeard) return;
    // The other side may have begun to listen only after our first hello.
    this.send();
    checkVersions(decode(Versions, bytes.subarray(0, VERSIONS_BYTES)));
    const { lock } = decode(Hello, bytes);
    watchLock(lock, this.stopped.signal, () => this.listener.failed(hostError("the other side of the link has ended")));
    this.hasHeard = true;
    if (this.isDone) this.listener.connected();
  }

  stop(): void {
    this.stopped.abort();
  }

  private sayHello(lock: string): void {
    if (this.stopped.signal.aborted) return;
    this.lock = lock;
    this.send();
    if (this.isDone) this.listener.connected();
  }

  private send(): void {
    const { lock } = this;
    if (lock === undefined) return;
    this.transport.send(RecordKind.HELLO, encode(Hello, { versions: OUR_VERSIONS, lock }).bytes, []);
  }
}

function checkVersions({ oldest, newest }: Versions): void {
  if (oldest > newest) throw protocolError(`named the versions ${oldest} to ${newest}, which are no range`);
  if (oldest <= VERSION && VERSION <= newest) return;
  const theirs = oldest === newest ? `version ${oldest}` : `versions ${oldest} to ${newest}`;
  throw new ZxError(
    Status.PROTOCOL_NOT_SUPPORTED,
    `the other side speaks ${theirs} of the link protocol, and this side version ${VERSION}; ` +
      "use the same release of zirconia on both",
  );
}
