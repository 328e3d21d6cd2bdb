import { Channel, type ChannelOptions, describeNonHandle, Rights, Status, ZxError } from "../../channel/index.js";
import { checkEpitaph, tryWriteEpitaph } from "./message.js";
import type { Protocol } from "./protocol.js";

/** The end of a channel from which protocol `P` is called. */
export class ClientEnd<P extends Protocol = Protocol> implements Disposable {
  /** The untyped handle. */
  readonly channel: Channel;
  /** Keeps the ends of different protocols and roles apart for the compiler; never set. */
  declare readonly clientOf?: P;
  /** Never set. Its type is the compiler's message for a client end that is passed as a server end. */
  declare readonly serverOf?: "a server end is needed here, not a client end";
  /** @internal The path that the end was connected to, for errors. */
  path: string | undefined = undefined;

  /** Gives a raw channel a type, and takes it over. */
  constructor(channel: Channel) {
    this.channel = checkChannel(channel);
  }

  /** Closes the channel. */
  close(): void {
    this.channel.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/** The end of a channel on which protocol `P` is served. */
export class ServerEnd<P extends Protocol = Protocol> implements Disposable {
  /** The untyped handle. */
  readonly channel: Channel;
  /** Keeps the ends of different protocols and roles apart for the compiler; never set. */
  declare readonly serverOf?: P;
  /** Never set. Its type is the compiler's message for a server end that is passed as a client end. */
  declare readonly clientOf?: "a client end is needed here, not a server end";

  /** Gives a raw channel a type, and takes it over. */
  constructor(channel: Channel) {
    this.channel = checkChannel(channel);
  }

  /** Closes the channel, first telling the client why if a status is given. */
  close(epitaph?: number): void {
    if (epitaph !== undefined) {
      checkEpitaph(epitaph);
      tryWriteEpitaph(this.channel, epitaph);
    }
    this.channel.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/** The two ends of a new channel for a protocol. */
export interface Endpoints<P extends Protocol> {
  /** The end that makes calls. */
  clientEnd: ClientEnd<P>;
  /** The end that answers them. */
  serverEnd: ServerEnd<P>;
}

/**
 * Makes a channel for a protocol. The client end can be used before the server end is bound.
 *
 * @throws A `ZxError` if `queueLimit` is out of range.
 * @example
 * const { clientEnd, serverEnd } = createEndpoints(Echo);
 * new Binding(Echo, server).bind(serverEnd);
 * using echo = bindClient(Echo, clientEnd);
 */
export function createEndpoints<P extends Protocol>(_protocol: P, options?: ChannelOptions): Endpoints<P> {
  const [client, server] = Channel.create(options);
  return { clientEnd: new ClientEnd(client), serverEnd: new ServerEnd(server) };
}

function checkChannel(channel: unknown): Channel {
  if (channel instanceof Channel) return channel;
  throw new ZxError(Status.WRONG_TYPE, `expected a Channel, got ${describeNonHandle(channel)}`);
}

/** Moves the channel out of an end that is being bound, so that it cannot be bound or sent a second time. */
export function takeChannel(end: unknown, role: "client" | "server"): Channel {
  const isExpected = role === "client" ? end instanceof ClientEnd : end instanceof ServerEnd;
  const channel = isExpected ? (end as ClientEnd | ServerEnd).channel : end;
  if (!(channel instanceof Channel)) {
    const Other = role === "client" ? ServerEnd : ClientEnd;
    const got = end instanceof Other ? `the ${role === "client" ? "server" : "client"} end` : describeNonHandle(end);
    const alternative = role === "client" ? ", or what a directory's open() gives" : "";
    const cure = `pass the ${role}End of createEndpoints()${alternative}`;
    throw new ZxError(Status.WRONG_TYPE, `expected the ${role} end of a protocol, got ${got}; ${cure}`);
  }
  channel.access(Rights.READ | Rights.WRITE | Rights.WAIT, "bind");
  return channel.move(role === "client" ? "bound to a client" : "bound to a server");
}

/** A client end whose errors name the path that it was connected to. */
export function clientEndAt<P extends Protocol>(channel: Channel, path: string | undefined): ClientEnd<P> {
  const end = new ClientEnd<P>(channel);
  end.path = path;
  return end;
}
