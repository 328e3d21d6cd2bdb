import { checkLoopOptions, chooseLoop } from "../../async-loop/index.js";
import {
  bindClient,
  bindSyncClient,
  type Client,
  type ClientEnd,
  type ClientOptions,
  clientEndAt,
  methodTable,
  type Protocol,
  ServerEnd,
  type Service,
  type SyncClient,
  takeChannel,
} from "../../binding/index.js";
import { Channel, Status, ZxError } from "../../channel/index.js";
import type { DirectoryEntry } from "../common/dirents.js";
import { DEFAULT_INSTANCE, discoverableName, serviceName } from "../common/names.js";
import { type OpenRequest, refuseFor } from "../common/open-request.js";
import { checkName, joinPath } from "../common/path.js";
import { DIRECTORY_FLAGS } from "../common/rights.js";
import type { DirectoryEvent } from "../common/watch-events.js";
import { type Directory, Flags, MAX_BUF } from "../gen/fuchsia.io.js";
import { basicDirectory } from "./basic-directory.js";
import { iterateEvents, type WatchOptions } from "./event-iterator.js";
import { ListingReader } from "./listing-reader.js";

/** Where to connect to. */
export interface ConnectOptions {
  /** The entry's path. By default, the protocol's discoverable name (in a namespace, below /svc). */
  path?: string | undefined;
}

/** One instance of a FIDL service. It holds no handle: each connection goes through the directory that it came from. */
export interface ServiceInstance<S extends Service> {
  /** An asynchronous client of one member. */
  connect<Key extends keyof S["members"]>(member: Key, options?: ClientOptions): Client<S["members"][Key]["protocol"]>;
  /** A blocking client of one member. */
  connectSync<Key extends keyof S["members"]>(member: Key): SyncClient<S["members"][Key]["protocol"]>;
}

/** A change in the instances of a service. */
export interface InstanceEvent {
  /** The instances that exist when the watch begins come as "added" too. */
  readonly kind: "added" | "removed";
  /** The instance's name, for `service`. */
  readonly name: string;
}

type Target = Omit<OpenRequest, "channel">;

/** The ways to reach what a directory holds. A failure to open shows in the new client, as an epitaph. */
export abstract class Connector implements Disposable {
  /** @internal The folder in which discoverable names are looked up. */
  protected abstract readonly servicesPath: string;
  /** @internal The path of this directory, for errors. */
  protected abstract readonly ownPath: string;

  /** @internal Called with each new blocking client. Such a client has no loop whose shutdown would close it. */
  onSyncClient: ((client: SyncClient<Protocol>) => void) | undefined = undefined;

  /** @internal */
  protected abstract send(request: OpenRequest): void;

  /** Lets go of the directory. Connections that were made through it stay open. */
  abstract close(): void;

  /**
   * Connects to a protocol, and gives an asynchronous client that can be used at once. If nothing is served at the
   * path, the client's calls fail with NOT_FOUND.
   *
   * @throws A `ZxError` if the path is malformed, or if there is none and the protocol is not `@discoverable`.
   * @example
   * using echo = svc.connect(Echo);
   * const { response } = await echo.echoString({ value: "hello" });
   */
  connect<P extends Protocol>(protocol: P, options: ConnectOptions & ClientOptions = {}): Client<P> {
    const loop = chooseLoop(options);
    return bindClient(protocol, this.connectEnd(protocol, options), { loop });
  }

  /** As `connect`, but gives a blocking client. */
  connectSync<P extends Protocol>(protocol: P, options?: ConnectOptions): SyncClient<P> {
    return this.bindSync(protocol, this.connectEnd(protocol, options));
  }

  /** A connected client end, to bind later or to pass on. */
  connectEnd<P extends Protocol>(protocol: P, options?: ConnectOptions): ClientEnd<P> {
    return this.openEnd(this.pathOf(protocol, options), Flags.PROTOCOL_SERVICE);
  }

  /** Sends a server end that was made elsewhere to the protocol's entry. If it throws, the end is closed. */
  forward<P extends Protocol>(protocol: P, serverEnd: ServerEnd<NoInfer<P>>, options?: ConnectOptions): void {
    const target = (): Target => ({ path: this.pathOf(protocol, options), flags: Flags.PROTOCOL_SERVICE });
    this.sendOwned(serverEnd, target);
  }

  /**
   * A new connection to a directory at or below this one, for a `ServiceDirectory` or to pass on. It can read, and it
   * can write and execute where this directory can.
   */
  open(path = "."): ClientEnd<Directory> {
    return this.openEnd(path, DIRECTORY_FLAGS);
  }

  /** An instance of a service, by default the one named "default". */
  service<S extends Service>(service: S, instance: string = DEFAULT_INSTANCE): ServiceInstance<S> {
    const folder = joinPath(this.servicePath(service), checkName(instance, "an instance"));
    const end = (key: PropertyKey): [Protocol, ClientEnd] => {
      const member = Object.hasOwn(service.members, key) ? service.members[key as string] : undefined;
      if (member === undefined) throw new ZxError(Status.INVALID_ARGS, `${service.name} has no member ${String(key)}`);
      return [member.protocol, this.connectEnd(member.protocol, { path: joinPath(folder, member.name) })];
    };
    return {
      connect: (key, options) => {
        const loop = chooseLoop(options);
        return bindClient(...end(key), { loop });
      },
      connectSync: (key) => this.bindSync(...end(key)),
    } as ServiceInstance<S>;
  }

  /** The names of a service's instances. */
  async instances(service: Service): Promise<string[]> {
    return (await this.list(this.servicePath(service))).map(({ name }) => name);
  }

  /**
   * Reports a service's instances, and then each one that comes or goes. It ends as `watch` does.
   * @example
   * for await (const { kind, name } of svc.watchInstances(EchoService)) {
   *   if (kind === "added") use(svc.service(EchoService, name));
   * }
   * @throws NOT_FOUND, from the loop, if the directory has no folder for the service.
   */
  watchInstances(service: Service, options?: WatchOptions): AsyncIterableIterator<InstanceEvent> {
    const path = this.servicePath(service);
    return iterateEvents({ open: () => this.openToList(path), convert: toInstanceEvent }, options);
  }

  /**
   * Reports the entries of a directory at or below this one, and then each change. The watch begins with the first
   * `next()`. It ends when the directory is removed or its server closes, or when the signal aborts.
   */
  watch(path = ".", options?: WatchOptions): AsyncIterableIterator<DirectoryEvent> {
    return iterateEvents({ open: () => this.openToList(path), convert: (event) => event }, options);
  }

  /** The entries of a directory at or below this one. */
  async list(path = "."): Promise<DirectoryEntry[]> {
    const directory = bindClient(basicDirectory(), this.openToList(path));
    const listing = new ListingReader(path);
    try {
      while (listing.add(await directory.readDirents({ maxBytes: MAX_BUF })));
    } finally {
      directory.$.close();
    }
    return listing.entries;
  }

  /** As `list`, but blocks. */
  listSync(path = "."): DirectoryEntry[] {
    const directory = bindSyncClient(basicDirectory(), this.openToList(path));
    const listing = new ListingReader(path);
    try {
      while (listing.add(directory.readDirents({ maxBytes: MAX_BUF })));
    } finally {
      directory.$.close();
    }
    return listing.entries;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  /** @internal Sends a request for `serverEnd`. If anything throws on the way, it tells the client why. */
  protected sendOwned(serverEnd: ServerEnd, target: () => Target): void {
    let channel = serverEnd instanceof ServerEnd ? serverEnd.channel : undefined;
    try {
      channel = takeChannel(serverEnd, "server");
      this.send({ ...target(), channel });
    } catch (error) {
      if (channel !== undefined) refuseFor(channel, error);
      throw error;
    }
  }

  private bindSync<P extends Protocol>(protocol: P, end: ClientEnd<P>): SyncClient<P> {
    const client = bindSyncClient(protocol, end);
    this.onSyncClient?.(client as SyncClient<Protocol>);
    return client;
  }

  private pathOf(protocol: Protocol, options: ConnectOptions & ClientOptions = {}): string {
    // Wrong arguments are refused before a channel is made, so that none is leaked.
    methodTable(protocol);
    checkLoopOptions(options);
    return options.path ?? joinPath(this.servicesPath, discoverableName(protocol, "give the option `path`"));
  }

  private servicePath(service: Service): string {
    return joinPath(this.servicesPath, serviceName(service));
  }

  private openToList<P extends Protocol>(path: string): ClientEnd<P> {
    return this.openEnd(path, Flags.PROTOCOL_DIRECTORY | Flags.PERM_ENUMERATE);
  }

  /** @internal A client end for whatever lies at `path`, opened with fuchsia.io's `flags`. */
  openEnd<P extends Protocol>(path: string, flags: bigint): ClientEnd<P> {
    const [client, channel] = Channel.create();
    try {
      this.send({ path, flags, channel });
      return clientEndAt(client, joinPath(this.ownPath, path));
    } catch (error) {
      client.close();
      channel.close();
      throw error;
    }
  }
}

function toInstanceEvent({ kind, name }: DirectoryEvent): InstanceEvent | undefined {
  if (kind === "existing" || kind === "added") return { kind: "added", name };
  return kind === "removed" ? { kind, name } : undefined;
}
