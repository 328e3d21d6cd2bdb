// The protocol as a program that was generated from Fuchsia's library would use it.
import { expect, it, onTestFinished, vi } from "vitest";
import { Binding, bindSyncClient, Channel, createEndpoints, EventPair, Loop, Signals } from "zirconia";
import {
  Capabilities,
  CapabilitiesError,
  CapabilityType,
  DictionaryKeyIterator,
  Receiver,
} from "../../../src/component/dictionary/gen/fuchsia.component.runtime.js";
import { Registry, serveCapabilities } from "../../../src/component/dictionary/index.js";

function setUp() {
  const loop = new Loop();
  const registry = new Registry(loop);
  const { clientEnd, serverEnd } = createEndpoints(Capabilities);
  serveCapabilities(serverEnd.channel, registry, loop, () => {});
  const api = bindSyncClient(Capabilities, clientEnd);
  const references = [];
  onTestFinished(() => {
    for (const handle of [api.$, ...references]) handle.close();
    loop.shutdown();
    registry.close();
  });
  const make = (call) => {
    const [reference, handle] = EventPair.create();
    references.push(reference);
    return { reference, reply: call(handle) };
  };
  const dictionary = () => make((handle) => api.dictionaryCreate({ dictionary: handle })).reference;
  const connector = (receive) => {
    const ends = createEndpoints(Receiver);
    const binding = new Binding(Receiver, { receive }, { loop });
    binding.bind(ends.serverEnd);
    const closed = vi.fn();
    binding.on("close", closed);
    return {
      closed,
      ...make((handle) => api.connectorCreate({ connector: handle, receiverClientEnd: ends.clientEnd })),
    };
  };
  const insert = (into, key, value) =>
    api.dictionaryInsert({ dictionary: into.duplicate(), key, value: value.duplicate() });
  return { api, loop, make, dictionary, connector, insert };
}

it("keeps a connector for as long as a handle or a dictionary refers to it", () => {
  const { api, loop, make, dictionary, connector, insert } = setUp();
  const bundle = dictionary();
  const { reference, closed } = connector(({ channel }) => channel.close());
  insert(bundle, "a", reference);
  reference.close();
  const got = make((value) => api.dictionaryGet({ dictionary: bundle.duplicate(), key: "a", value }));
  expect(got.reply).toEqual({ ok: true, value: { capabilityType: CapabilityType.CONNECTOR } });
  expect(api.dictionaryRemove({ dictionary: bundle.duplicate(), key: "a" }).ok).toBe(true);

  const [client, channel] = Channel.create();
  using _ = client;
  expect(api.connectorOpen({ connector: got.reference.duplicate(), channel }).ok).toBe(true);
  client.waitSync(Signals.PEER_CLOSED);
  expect(closed).not.toHaveBeenCalled();
  got.reference.close();
  loop.runUntilIdle();
  expect(closed).toHaveBeenCalledOnce();
});

it("lists keys, and lets go of what a dictionary held", () => {
  const { api, loop, dictionary, connector, insert } = setUp();
  const bundle = dictionary();
  const { reference, closed } = connector(() => {});
  for (const key of ["b", "a", "b"]) insert(bundle, key, reference);
  const { clientEnd, serverEnd } = createEndpoints(DictionaryKeyIterator);
  api.dictionaryIterateKeys({ dictionary: bundle.duplicate(), keyIterator: serverEnd });
  using iterator = bindSyncClient(DictionaryKeyIterator, clientEnd);
  expect([iterator.getNext().keys, iterator.getNext().keys]).toEqual([["a", "b"], []]);
  for (const handle of [reference, bundle]) handle.close();
  loop.runUntilIdle();
  expect(closed).toHaveBeenCalledOnce();
});

it("refuses wrong references and keys, and closes their handles", () => {
  const { api, make, dictionary, connector, insert } = setUp();
  const [bundle, { reference }] = [dictionary(), connector(() => {})];
  const stranger = make((handle) => handle.close()).reference;
  const twice = make((handle) => {
    api.dictionaryCreate({ dictionary: handle.duplicate() });
    return api.dictionaryCreate({ dictionary: handle });
  });
  const replies = [
    insert(reference, "a", bundle),
    insert(bundle, "a", stranger),
    insert(bundle, "a/b", reference),
    make((value) => api.dictionaryGet({ dictionary: bundle.duplicate(), key: "none", value })).reply,
    twice.reply,
    insert(bundle, "itself", bundle),
  ];
  expect(replies.map(({ error }) => error)).toEqual([
    CapabilitiesError.INVALID_CAPABILITY_TYPE,
    CapabilitiesError.HANDLE_DOES_NOT_REFERENCE_CAPABILITY,
    CapabilitiesError.INVALID_NAME,
    CapabilitiesError.NO_SUCH_CAPABILITY,
    CapabilitiesError.HANDLE_ALREADY_REGISTERED,
    undefined,
  ]);
});
