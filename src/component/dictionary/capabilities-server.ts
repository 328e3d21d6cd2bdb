// Serves fuchsia.component.runtime.Capabilities, with which a program fills a dictionary.
import type { Loop } from "../../async-loop/index.js";
import { Binding, bindClient, type ClientEnd, type Server, ServerEnd } from "../../binding/index.js";
import { type Channel, type EventPair, Status, ZxError } from "../../channel/index.js";
import { DIRECTORY_FLAGS, type Leaf, type OpenRequest, refuse } from "../../svc/index.js";
import {
  Capabilities,
  CapabilitiesError,
  CapabilityType,
  DictionaryKeyIterator,
  DirReceiver,
  Receiver,
} from "./gen/fuchsia.component.runtime.js";
import type { Registry, RuntimeCapability } from "./registry.js";

type Failure = { ok: false; error: CapabilitiesError };
type Reply = { ok: true } | Failure;

/** So many of the longest keys fit a message. */
const KEYS_PER_BATCH = 128;
const OK: Reply = { ok: true };

const fail = (error: CapabilitiesError): Failure => ({ ok: false, error });

/** Takes over `channel`. `warn` hears of each call of a method that is not simulated. */
export function serveCapabilities(
  channel: Channel,
  registry: Registry,
  loop: Loop,
  warn: (text: string) => void,
): void {
  const binding = new Binding(Capabilities, makeServer(registry, loop), { loop });
  binding.on("unknownMethod", () =>
    warn(`of ${Capabilities.discoverableName}, only connectors and dictionaries are simulated`),
  );
  binding.bind(new ServerEnd(channel));
}

function makeServer(registry: Registry, loop: Loop): Server<Capabilities> {
  const register = (handle: EventPair, capability: RuntimeCapability): Reply =>
    registry.register(handle, capability) ? OK : fail(CapabilitiesError.HANDLE_ALREADY_REGISTERED);

  const open = (reference: EventPair | undefined, kind: Leaf["kind"], request: OpenRequest): Reply => {
    const found = reference && registry.take(reference);
    if (found === undefined || found instanceof Map || found.kind !== kind) {
      request.channel.close();
      return wrongReference(found);
    }
    found.open(request);
    return OK;
  };

  /** Finds the entry of a dictionary, and makes the peer of `value` a reference to it. */
  const lookUp = (dictionary: RuntimeCapability | undefined, key: string, value: EventPair | undefined) => {
    const found = dictionary instanceof Map ? dictionary.get(key) : undefined;
    if (found === undefined) {
      value?.close();
      return dictionary instanceof Map ? fail(CapabilitiesError.NO_SUCH_CAPABILITY) : wrongReference(dictionary);
    }
    const reply = value ? register(value, found) : OK;
    return reply.ok ? ({ ok: true, value: { capabilityType: typeOf(found) } } as const) : reply;
  };

  const removeEntry = (dictionary: Map<string, RuntimeCapability>, key: string): void => {
    const entry = dictionary.get(key);
    dictionary.delete(key);
    if (entry) registry.release(entry);
  };

  return {
    connectorCreate: ({ connector, receiverClientEnd }) => register(connector, connectorTo(receiverClientEnd, loop)),
    dirConnectorCreate: ({ dirConnector, receiverClientEnd }) =>
      register(dirConnector, directoryConnectorTo(receiverClientEnd, loop)),
    dictionaryCreate: ({ dictionary }) => register(dictionary, new Map()),
    connectorOpen: ({ connector, channel }) => open(connector, "protocol", { path: ".", flags: 0n, channel }),

    dirConnectorOpen: ({ dirConnector, channel, path = ".", flags = DIRECTORY_FLAGS }) => {
      if (channel) return open(dirConnector, "directory", { path, flags, channel });
      dirConnector?.close();
      return fail(CapabilitiesError.INVALID_ARGS);
    },

    dictionaryInsert: ({ dictionary, key, value }) => {
      const [target, entry] = [registry.take(dictionary), registry.take(value)];
      if (!(target instanceof Map)) return wrongReference(target);
      if (entry === undefined) return wrongReference(entry);
      if (!/^\w[\w.-]*$/.test(key)) return fail(CapabilitiesError.INVALID_NAME);
      registry.retain(entry);
      removeEntry(target, key);
      target.set(key, entry);
      return OK;
    },

    dictionaryGet: ({ dictionary, key, value }) => lookUp(registry.take(dictionary), key, value),

    dictionaryRemove: ({ dictionary, key = "", value }) => {
      const target = dictionary && registry.take(dictionary);
      const reply = lookUp(target, key, value);
      if (reply.ok && target instanceof Map) removeEntry(target, key);
      return reply;
    },

    dictionaryIterateKeys: ({ dictionary, keyIterator }) => {
      const target = registry.take(dictionary);
      if (!(target instanceof Map)) {
        keyIterator.close();
        return wrongReference(target);
      }
      const rest = [...target.keys()].sort();
      const getNext = (): { keys: string[] } => ({ keys: rest.splice(0, KEYS_PER_BATCH) });
      new Binding(DictionaryKeyIterator, { getNext }, { loop }).bind(keyIterator);
      return OK;
    },

    capabilityAssociateHandle: ({ capabilityHandle, otherHandle }) => {
      const found = registry.take(capabilityHandle);
      if (found) return register(otherHandle, found);
      otherHandle.close();
      return wrongReference(found);
    },
  };
}

function wrongReference(found: RuntimeCapability | undefined): Failure {
  return fail(
    found ? CapabilitiesError.INVALID_CAPABILITY_TYPE : CapabilitiesError.HANDLE_DOES_NOT_REFERENCE_CAPABILITY,
  );
}

function typeOf(capability: RuntimeCapability): CapabilityType {
  if (capability instanceof Map) return CapabilityType.DICTIONARY;
  return capability.kind === "protocol" ? CapabilityType.CONNECTOR : CapabilityType.DIR_CONNECTOR;
}

function connectorTo(end: ClientEnd<Receiver>, loop: Loop): Leaf {
  const receiver = bindClient(Receiver, end, { loop });
  return leafOf("protocol", receiver.$, ({ channel }) => receiver.receive({ channel }));
}

function directoryConnectorTo(end: ClientEnd<DirReceiver>, loop: Loop): Leaf {
  const receiver = bindClient(DirReceiver, end, { loop });
  return leafOf("directory", receiver.$, ({ channel, path, flags }) =>
    receiver.receive({ channel, path, rights: flags }),
  );
}

function leafOf(
  kind: Leaf["kind"],
  receiver: { readonly isOpen: boolean; close(): void },
  send: (request: OpenRequest) => void,
): Leaf {
  return {
    kind,
    open: (request): void => {
      try {
        if (receiver.isOpen) send(request);
        else refuse(request.channel, Status.NOT_FOUND, "the receiver of this dictionary entry has closed");
      } catch (error) {
        if (!(error instanceof ZxError)) throw error;
        refuse(request.channel, error.status, error);
      }
    },
    release: () => receiver.close(),
  };
}
