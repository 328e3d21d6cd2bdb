import { checkLoopOptions } from "../../async-loop/index.js";
import {
  type BindingOptions,
  BindingSet,
  type Handlers,
  type Protocol,
  type Server,
  type ServerEnd,
  type Service,
} from "../../binding/index.js";
import { Status, ZxError } from "../../channel/index.js";
import { DEFAULT_INSTANCE, discoverableName, serviceName } from "../common/names.js";
import { checkName } from "../common/path.js";
import { DIRECTORY_FLAGS } from "../common/rights.js";
import { type DirectoryOptions, LocalDirectory } from "./local-directory.js";
import { type ConnectionHandler, handlerLeaf, protocolLeaf } from "./protocol-leaf.js";
import { type Folder, type Leaf, release } from "./tree.js";

/** Where a protocol is added, and how its server is run. */
export interface AddProtocolOptions extends BindingOptions {
  /** The entry's name in svc. By default, the protocol's discoverable name. */
  name?: string | undefined;
  /** The entry's whole path, for one outside svc. */
  path?: string | undefined;
}

/** Which instance of a service is added, and how its servers are run. */
export interface AddServiceOptions extends BindingOptions {
  /** By default, "default". */
  instance?: string | undefined;
}

/** A server or a connection handler for each member of a service. */
export type ServiceServers<S extends Service> = {
  [Key in keyof S["members"]]: Server<S["members"][Key]["protocol"]> | ConnectionHandler<S["members"][Key]["protocol"]>;
};

/** `ServiceServers` whose handlers may use all of their context. */
type ServiceHandlers<S extends Service> = {
  [Key in keyof S["members"]]:
    | Handlers<S["members"][Key]["protocol"]>
    | ConnectionHandler<S["members"][Key]["protocol"]>;
};

/**
 * What a program offers to others: protocols and services under svc, and any further directories.
 *
 * @example
 * using outgoing = new OutgoingDirectory();
 * outgoing.addProtocol(Echo, server);
 * using svc = new ServiceDirectory(outgoing.open("svc"));
 */
export class OutgoingDirectory extends LocalDirectory {
  /** @internal */
  protected readonly servicesPath = "svc";
  /** The binding sets of the entries, and those of removed entries for as long as they have connections. */
  private readonly sets = new Set<{ close(): void }>();

  /** Makes a directory with nothing to offer yet. */
  constructor(options?: DirectoryOptions) {
    super(options);
    this.addDirectory("svc");
  }

  /**
   * Serves every connection to the protocol with one server, and gives the set of those connections.
   *
   * @throws A `ZxError` if the path is taken or malformed, or if a protocol that is not `@discoverable` is given no name.
   * @example
   * const connections = outgoing.addProtocol(Echo, server);
   * connections.broadcast.onString({ response: "to every client" });
   */
  addProtocol<P extends Protocol>(
    protocol: P,
    server: NoInfer<Handlers<P>>,
    options?: AddProtocolOptions,
  ): BindingSet<P>;
  /** Passes every connection to the protocol to a handler. */
  addProtocol<P extends Protocol>(
    protocol: P,
    handler: NoInfer<ConnectionHandler<P>>,
    options?: AddProtocolOptions,
  ): void;
  /** Takes either. It comes last so that the compiler names a missing handler or a wrong reply. */
  addProtocol<P extends Protocol>(
    protocol: P,
    target: NoInfer<Handlers<P> | ConnectionHandler<P>>,
    options?: AddProtocolOptions,
  ): BindingSet<P> | undefined;
  addProtocol<P extends Protocol>(
    protocol: P,
    target: Handlers<P> | ConnectionHandler<P>,
    options: AddProtocolOptions = {},
  ): BindingSet<P> | undefined {
    checkLoopOptions(options);
    const path = options.path ?? protocolPath(protocol, options.name);
    const { leaf, set } = this.makeEntry(path, protocol, target, options);
    this.add(path, leaf);
    return set;
  }

  /**
   * Adds an instance of a service, at svc/SERVICE/INSTANCE/MEMBER.
   *
   * @throws A `ZxError` if the instance exists already, or if a member has no server.
   * @example
   * outgoing.addService(EchoService, { regularEcho, reversedEcho }, { instance: "loud" });
   */
  addService<S extends Service>(
    service: S,
    servers: NoInfer<ServiceHandlers<S>>,
    options: AddServiceOptions = {},
  ): void {
    checkLoopOptions(options);
    const path = instancePath(service, options.instance);
    const members: Folder = new Map();
    try {
      for (const [key, { name, protocol }] of Object.entries(service.members)) {
        const target = servers?.[key];
        if (target === undefined) throw new ZxError(Status.INVALID_ARGS, `${service.name} needs a server for ${key}`);
        members.set(name, this.makeEntry(`${path}/${name}`, protocol, target, options).leaf);
      }
    } catch (error) {
      release(members);
      throw error;
    }
    this.add(path, members);
  }

  /** Removes the entry under a protocol's discoverable name. Its connections stay open. False if there is none. */
  removeProtocol(protocol: Protocol): boolean {
    return this.remove(`svc/${discoverableName(protocol, "call remove(path)")}`);
  }

  /** Removes an instance of a service. Its connections stay open. False if there is none. */
  removeService(service: Service, instance?: string): boolean {
    return this.remove(instancePath(service, instance));
  }

  /** Serves the whole directory on an end that was made elsewhere. */
  serve(serverEnd: ServerEnd<Protocol & { readonly name: "fuchsia.io/Directory" }>): void {
    this.sendOwned(serverEnd, () => ({ path: ".", flags: DIRECTORY_FLAGS }));
  }

  /** Removes every entry, and closes every connection but those that handlers have taken. */
  override close(): void {
    super.close();
    for (const set of [...this.sets]) set.close();
    this.sets.clear();
  }

  private makeEntry<P extends Protocol>(
    path: string,
    protocol: P,
    target: Handlers<P> | ConnectionHandler<P>,
    { loop = this.server.loop, concurrency }: BindingOptions,
  ): { leaf: Leaf; set?: BindingSet<P> } {
    if (typeof target === "function") return { leaf: handlerLeaf(path, loop, target) };
    const set = new BindingSet(protocol, target, { loop, concurrency });
    this.sets.add(set);
    const forget = (): void => {
      if (set.size === 0) this.sets.delete(set);
      else set.once("empty", () => this.sets.delete(set));
    };
    return { leaf: { ...protocolLeaf<P>(path, loop, (serverEnd) => set.add(serverEnd)), release: forget }, set };
  }
}

function protocolPath(protocol: Protocol, name: string | undefined): string {
  return `svc/${checkName(name ?? discoverableName(protocol, "give the option `name` or `path`"), "a protocol")}`;
}

function instancePath(service: Service, instance: string = DEFAULT_INSTANCE): string {
  return `svc/${serviceName(service)}/${checkName(instance, "an instance")}`;
}
