import { Loop } from "../../async-loop/index.js";
import { Binding, createEndpoints, type Result, type SyncClient } from "../../binding/index.js";
import { EventPair, Signals, Status, ZxError } from "../../channel/index.js";
import { type Folder, joinPath, type OpenRequest, OutgoingDirectory, type ServiceDirectory } from "../../svc/index.js";
import { quote } from "../../text/index.js";
import {
  Capabilities,
  DictionaryRouter,
  DirReceiver,
  Receiver,
  RouterResponse,
} from "./gen/fuchsia.component.runtime.js";

/**
 * Serves a dictionary that the component's manifest declares with a `path`. It holds the protocols and services that
 * `contents` has at the moment of each connection. The manifest must use `fuchsia.component.runtime.Capabilities` from
 * the framework.
 *
 * @example
 * const bundle = new OutgoingDirectory();
 * bundle.addProtocol(Echo, server, { name: "fuchsia.examples.Echo-1" });
 * serveDictionary(context, bundle);
 * @throws {ZxError} ALREADY_EXISTS if the outgoing directory has an entry at the path.
 */
export function serveDictionary(
  context: { readonly svc: ServiceDirectory; readonly outgoing: OutgoingDirectory },
  contents: OutgoingDirectory,
  options: {
    /** The dictionary's `path` in the manifest. The default is /svc/fuchsia.component.runtime.DictionaryRouter. */
    readonly path?: string | undefined;
  } = {},
): void {
  if (!(contents instanceof OutgoingDirectory)) {
    throw new ZxError(Status.INVALID_ARGS, "serveDictionary takes the dictionary's contents as an OutgoingDirectory");
  }
  const loop = Loop.current;
  let published: PublishedDictionary | undefined;
  const route = ({ instanceToken, handle }: { instanceToken: EventPair; handle: EventPair }) => {
    instanceToken.close();
    using _ = handle;
    published ??= new PublishedDictionary(context.svc.connectSync(Capabilities), contents, loop);
    published.referTo(handle);
    return { ok: true, value: { response: RouterResponse.SUCCESS } } as const;
  };
  context.outgoing.addProtocol(DictionaryRouter, { route }, options);
}

/** The realm's copy of a dictionary. Its calls block, so that a blocking client on this thread can be routed. */
class PublishedDictionary {
  private readonly capabilities: SyncClient<Capabilities>;
  private readonly contents: OutgoingDirectory;
  private readonly loop: Loop;
  private readonly reference: EventPair;
  private readonly keys = new Set<string>();

  constructor(capabilities: SyncClient<Capabilities>, contents: OutgoingDirectory, loop: Loop) {
    this.capabilities = capabilities;
    this.contents = contents;
    this.loop = loop;
    this.reference = create((dictionary) => capabilities.dictionaryCreate({ dictionary }));
    // A wait also hears of its loop's shutdown, which is the end of an inline component.
    loop.wait(this.reference, Signals.PEER_CLOSED, () => this.reference.close());
  }

  /** Brings the copy up to date, and makes the peer of `handle` a reference to it. */
  referTo(handle: EventPair): void {
    const { capabilities, reference, keys } = this;
    const entries = (this.contents.nodeAt("svc") ?? new Map()) as Folder;
    for (const key of keys) {
      if (entries.has(key)) continue;
      check(capabilities.dictionaryRemove({ dictionary: reference.duplicate(), key }), `remove ${quote(key)}`);
      keys.delete(key);
    }
    for (const [key, node] of entries) {
      if (keys.has(key)) continue;
      const open = (request: OpenRequest): void =>
        void this.contents.send({ ...request, path: joinPath(`svc/${key}`, request.path) });
      const isProtocol = !(node instanceof Map) && node.kind === "protocol";
      const value = isProtocol ? this.createConnector(open) : this.createDirectoryConnector(open);
      check(capabilities.dictionaryInsert({ dictionary: reference.duplicate(), key, value }), `insert ${quote(key)}`);
      keys.add(key);
    }
    const capabilityHandle = reference.duplicate();
    check(capabilities.capabilityAssociateHandle({ capabilityHandle, otherHandle: handle }), "refer to the dictionary");
  }

  private createConnector(open: (request: OpenRequest) => void): EventPair {
    const { clientEnd: receiverClientEnd, serverEnd } = createEndpoints(Receiver);
    const { loop } = this;
    new Binding(Receiver, { receive: ({ channel }) => open({ path: ".", flags: 0n, channel }) }, { loop }).bind(
      serverEnd,
    );
    return create((connector) => this.capabilities.connectorCreate({ connector, receiverClientEnd }));
  }

  private createDirectoryConnector(open: (request: OpenRequest) => void): EventPair {
    const { clientEnd: receiverClientEnd, serverEnd } = createEndpoints(DirReceiver);
    const { loop } = this;
    new Binding(DirReceiver, { receive: ({ rights, ...rest }) => open({ ...rest, flags: rights }) }, { loop }).bind(
      serverEnd,
    );
    return create((dirConnector) => this.capabilities.dirConnectorCreate({ dirConnector, receiverClientEnd }));
  }
}

/** Has `call` make a capability, and gives the reference to it. */
function create(call: (handle: EventPair) => Result<void, number>): EventPair {
  const [reference, handle] = EventPair.create();
  try {
    check(call(handle), "make a capability");
    return reference;
  } catch (error) {
    reference.close();
    throw error;
  }
}

function check(reply: Result<unknown, number>, action: string): void {
  if (!reply.ok) throw new ZxError(Status.INVALID_ARGS, `cannot ${action}: CapabilitiesError ${reply.error}`);
}
