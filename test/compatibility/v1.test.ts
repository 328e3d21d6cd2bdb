// What the first release wrote must go on working. api.test.ts also type-checks its modules.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import {
  Binding,
  bindClient,
  bindSyncClient,
  Channel,
  ClientEnd,
  createEndpoints,
  EventPair,
  Fifo,
  OutgoingDirectory,
  persist,
  Rights,
  type Server,
  Socket,
  unpersist,
  Vmo,
  ZxEvent,
} from "zirconia";
import { compileStrings, generate, readIr, writeIr } from "zirconia/compiler";
import { Lookup } from "zirconia/intl";
import { own } from "../channel/support.js";
import { runCli } from "../cli/run-cli.js";
import { Workspace } from "../codegen/workspace.js";
import { EVERYTHING } from "./everything.js";
import * as main from "./v1/gen/compat.main.js";
import { MessageIds } from "./v1/strings/compat.strings.js";

const { Counter, Everything, Hall, Mirror } = main;
const fixture = (name: string) => fileURLToPath(new URL(`v1/${name}`, import.meta.url));
const PERSISTED = Uint8Array.from(readFileSync(fixture("everything.bin")));

const mirror: Server<main.Mirror> = {
  ping: () => {},
  reflect: (value) => value,
  pass: (handles) => handles,
  configure: ({ volume = 0 }) =>
    volume > 10 ? { ok: false, error: main.Failure.TOO_LOUD } : { ok: true, value: { kind: "radius", value: volume } },
  check: ({ good }) => (good ? { ok: true } : { ok: false, error: -1 }),
  announce: ({ name }, { events }) => events.onAnnounced({ name }),
};

function serveMirror(protocol = Mirror) {
  const { clientEnd, serverEnd } = createEndpoints(protocol);
  own(new Binding(protocol, mirror).bind(serverEnd));
  return clientEnd;
}

describe("a generated module", () => {
  test.each([bindClient, bindSyncClient])("makes each kind of two-way call through $name", async (bind) => {
    using client = bind(Mirror, serveMirror());
    expect(await client.ping()).toBeUndefined();
    expect(await client.reflect(EVERYTHING)).toEqual(EVERYTHING);
    expect(await client.configure({ volume: 3 })).toEqual({ ok: true, value: { kind: "radius", value: 3 } });
    expect(await client.configure({ volume: 11 })).toEqual({ ok: false, error: 1 });
    expect(await client.check({ good: true })).toEqual({ ok: true, value: undefined });
    expect(await client.check({ good: false })).toEqual({ ok: false, error: -1 });
  });

  test("makes one-way calls and takes events", async () => {
    using client = bindClient(Mirror, serveMirror());
    client.announce({ name: "Ada" });
    expect((await client.$.events().next()).value).toEqual({ kind: "onAnnounced", value: { name: "Ada" } });
  });

  test("learns that a server lacks a flexible method", async () => {
    using client = bindClient(Mirror, serveMirror({ ...Mirror, methods: {} }));
    await expect(client.ping()).rejects.toMatchObject({ reason: "UNKNOWN_METHOD" });
  });

  test("moves each kind of handle", async () => {
    using client = bindClient(Mirror, serveMirror());
    const pairs = {
      channel: Channel.create(),
      pair: EventPair.create(),
      socket: Socket.create(),
      fifo: Fifo.create(4, 4),
    };
    const { clientEnd, serverEnd } = createEndpoints(Counter);
    const {
      plain,
      absent,
      client: nearEnd,
      server: farEnd,
      parcel,
      rights,
      ...rest
    } = await client.pass({
      ...Object.fromEntries(Object.entries(pairs).map(([name, pair]) => [name, own(pair)[0]])),
      plain: ZxEvent.create(),
      absent: null,
      client: clientEnd,
      server: serverEnd,
      parcel: { event: ZxEvent.create(), content: { kind: "vmo", value: Vmo.from(Uint8Array.of(42)) } },
      rights: Rights.READ,
    });
    own([plain, parcel.event, parcel.content.value, ...Object.values(rest)]);

    for (const [name, [, peer]] of Object.entries(pairs)) {
      expect(rest[name]).toBeInstanceOf(peer.constructor);
      expect(rest[name].koid).toBe(peer.relatedKoid);
    }
    expect([plain.isValid, absent, rights]).toEqual([true, null, Rights.READ]);
    expect(parcel.event.rights).toBe(Rights.TRANSFER | Rights.WAIT);
    expect(parcel.content.value.read()).toEqual(Uint8Array.of(42));
    expect(nearEnd).toBeInstanceOf(ClientEnd);
    own(new Binding(Counter, { next: () => ({ count: 1 }) }).bind(farEnd));
    expect(await own(bindClient(Counter, nearEnd)).next()).toEqual({ count: 1 });
  });

  test("is found by its discoverable name, and as a member of a service", async () => {
    using outgoing = new OutgoingDirectory();
    outgoing.addProtocol(Mirror, mirror);
    outgoing.addService(Hall, { frontMirror: mirror, counter: { next: () => ({ count: 2 }) } });
    using byName = outgoing.connect(Mirror, { path: "svc/compat.main.Mirror" });
    using byMember = outgoing.connect(Mirror, { path: "svc/compat.main.Hall/default/front_mirror" });
    using counter = outgoing.service(Hall).connect("counter");
    expect(await Promise.all([byName.ping(), byMember.ping(), counter.next()])).toEqual([
      undefined,
      undefined,
      { count: 2 },
    ]);
  });

  test("has its helpers for enums and bits", () => {
    expect(main.Season$codec.nameOf(main.DEFAULT_SEASON)).toBe("SUMMER");
    expect([main.Level$codec.isUnknown(7n), main.Level$codec.unknownValue]).toEqual([true, 99n]);
    expect(main.Access$codec.mask).toBe(0x8000_0001);
    const features = main.Features$codec;
    expect([features.knownBits(3n), features.unknownBits(3n), features.hasUnknownBits(3n)]).toEqual([1n, 2n, true]);
  });

  test("still refuses what does not fit, and names the field", () => {
    const chain = { label: "", next: { label: "x".repeat(17), next: null } };
    expect(() => persist(Everything, { ...EVERYTHING, chain })).toThrow("chain.next.label");
    expect(() => persist(Everything, { ...EVERYTHING, season: 3 })).toThrow("season");
  });
});

test("a persisted value loads, and is written the same", () => {
  expect(unpersist(Everything, PERSISTED)).toEqual(EVERYTHING);
  expect(persist(Everything, EVERYTHING)).toEqual(PERSISTED);
});

test("an IR file loads, and gives a module that reads the persisted value", async () => {
  const ir = readIr(readFileSync(fixture("compat.main.json"), "utf8"));
  expect(readIr(writeIr(ir))).toEqual(ir);
  const workspace = new Workspace();
  own({ [Symbol.dispose]: () => workspace.remove() });
  const imported = ["compat.base.ts", "zx.ts"].map((name) => ({
    name,
    text: readFileSync(fixture(`gen/${name}`), "utf8"),
  }));
  workspace.write([...imported, ...generate([ir])]);
  const module = await workspace.load(ir.name);
  expect(Object.keys(module)).toEqual(expect.arrayContaining(Object.keys(main)));
  expect(unpersist(module.Everything, PERSISTED)).toEqual(EVERYTHING);
});

test("its sources still compile, and the decode command reads the persisted value", async () => {
  const { code, stdout } = await runCli("decode", fixture("fidl"), fixture("everything.bin"), "--type", "Everything");
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    text: "grüße 🌍",
    data: "0102030405",
    level: "7",
    chain: EVERYTHING.chain,
  });
});

describe("a catalogue", () => {
  test("loads with its extras", () => {
    const { value: lookup } = Lookup.create(["fr-CA"], { dataDir: fixture("strings") });
    expect(lookup.format(MessageIds.GREETING, ["Ada"]).value).toBe("Bonjour, Ada !");
    expect(lookup.string(MessageIds.FAREWELL).value).toBe("Goodbye.");
    expect(lookup.format(MessageIds.DAYS, [2]).value).toBe("2 jours");
    expect(lookup.stringArray(MessageIds.SEASONS).value).toEqual(["printemps", "été"]);
  });

  test("is written again with the same ids and texts", () => {
    const { files } = compileStrings(fixture("res"), { sourceLocale: "en", library: "compat.strings" });
    const catalogues = files.filter(({ path }) => path.endsWith(".json"));
    expect(catalogues).toHaveLength(4);
    for (const { path, content } of catalogues) {
      expect(JSON.parse(content)).toMatchObject(JSON.parse(readFileSync(fixture(`strings/${path}`), "utf8")));
    }
  });
});
