import type { Loop } from "../../async-loop/index.js";
import { Binding, type Protocol, type Server, ServerEnd } from "../../binding/index.js";
import { type OpenRequest, refuseFor } from "../common/open-request.js";
import { DeprecatedNode, type NodeBase, type Representation } from "../gen/fuchsia.io.js";

/** How many Opens of one connection may wait for room in other directories before the connection is not read. */
const MAX_WAITING_OPENS = 1024;

/** The handlers of a node's protocol, with those of the deprecated methods that every node serves. */
export type NodeServer<P extends Protocol> = Server<P> & Server<DeprecatedNode>;

/** What a connection does as it starts and ends. */
export interface ConnectionHooks {
  /** The first event, if the opener asked for one. */
  readonly representation: Representation | undefined;
  /** Called once: when the connection ends, or at once if it cannot be served. */
  readonly onClose?: (() => void) | undefined;
}

const servedProtocols = /* @__PURE__ */ new WeakMap<Protocol, Protocol>();

function withDeprecatedMethods(protocol: Protocol): Protocol {
  const served = servedProtocols.get(protocol) ?? {
    ...protocol,
    methods: { ...protocol.methods, ...DeprecatedNode.methods },
  };
  servedProtocols.set(protocol, served);
  return served;
}

/** The connections and watchers that one server has open, so that they can be closed together. */
export class ConnectionSet {
  readonly loop: Loop;
  /** Called whenever the last connection or watcher has closed. */
  onUnused: (() => void) | undefined = undefined;
  private readonly members = new Set<{ close(): void }>();

  constructor(loop: Loop) {
    this.loop = loop;
  }

  /** Serves a node on the request's channel, which it takes over. */
  serve<P extends Protocol>(protocol: P, server: NodeServer<P>, request: OpenRequest, hooks: ConnectionHooks): void {
    let binding: Binding<NodeBase>;
    try {
      const options = { loop: this.loop, concurrency: MAX_WAITING_OPENS };
      binding = new Binding(
        withDeprecatedMethods(protocol) as NodeBase,
        server as unknown as Server<NodeBase>,
        options,
      );
      binding.bind(new ServerEnd(request.channel));
    } catch (error) {
      // Such as a channel without the rights to be served. Only its opener is told.
      refuseFor(request.channel, error);
      hooks.onClose?.();
      this.checkUnused();
      return;
    }
    this.add(binding);
    binding.once("close", () => {
      hooks.onClose?.();
      this.delete(binding);
    });
    if (hooks.representation !== undefined) binding.events.onRepresentation(hooks.representation);
  }

  add(member: { close(): void }): void {
    this.members.add(member);
  }

  delete(member: { close(): void }): void {
    if (this.members.delete(member)) this.checkUnused();
  }

  /** Closes every connection and watcher. */
  close(): void {
    for (const member of [...this.members]) member.close();
  }

  protected checkUnused(): void {
    if (this.members.size === 0) this.onUnused?.();
  }
}
