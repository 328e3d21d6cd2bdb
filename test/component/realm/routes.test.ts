import { describe, expect, it } from "vitest";
import { Status } from "zirconia";
import { Echo, EchoService } from "../../../examples/echo-library/gen/fuchsia.examples.js";
import { children, client, ECHO, frameworkProgram, pair, program, realmOf, server } from "./support.js";

const notFound = `[client][][I] ${Status.NOT_FOUND}`;

async function logOfClient(manifests) {
  const { realm, logs } = await realmOf(manifests);
  await realm.run("client");
  return logs;
}

it("routes through nested realms, with `as` and `path` at both ends", async () => {
  const logs = await logOfClient({
    root: {
      children: children("inner", "client"),
      offer: [{ protocol: "Mid", from: "#inner", to: "#client", as: "Far" }],
    },
    inner: { children: children("server"), expose: [{ protocol: ECHO, from: "#server", as: "Mid" }] },
    server: { ...server(), ...program("server", "odd/place"), capabilities: [{ protocol: ECHO, path: "/odd/place" }] },
    client: { ...program("pathClient", "/my/echo"), use: [{ protocol: "Far", path: "/my/echo" }] },
  });
  expect(logs.at(-1)).toBe("[client][][I] inner/server: hello");
});

it("opens a directory at its subdir", async () => {
  const logs = await logOfClient({
    root: { ...pair, expose: [], offer: [{ directory: "d", from: "#server", to: "#client", subdir: "b" }] },
    server: {
      ...program("server", "a/b/echo"),
      capabilities: [{ directory: "d", path: "/a", rights: ["r*"] }],
      expose: [{ directory: "d", from: "self" }],
    },
    client: { ...program("pathClient", "/in/echo"), use: [{ directory: "d", path: "/in", rights: ["r*"] }] },
  });
  expect(logs.at(-1)).toBe("[client][][I] server: hello");
});

it("spreads a dictionary over its path", async () => {
  const logs = await logOfClient({
    root: {
      children: pair.children,
      capabilities: [{ dictionary: "kit" }],
      offer: [
        { protocol: ECHO, from: "#server", to: "self/kit" },
        { dictionary: "kit", from: "self", to: "#client" },
      ],
    },
    server: server(),
    client: { ...program("client"), use: [{ dictionary: "kit", path: "/svc" }] },
  });
  expect(logs.at(-1)).toBe("[client][][I] server: hello");
});

it("names the line that a broken route lacks", async () => {
  const logs = await logOfClient({ root: { children: pair.children }, server: server(), client: client("client") });
  expect(logs).toEqual([
    expect.stringMatching(
      /^\[client]\[component_manager]\[W] cannot use protocol .*root\.cml does not offer .*from: "#server"/,
    ),
    notFound,
  ]);
});

it("holds only what is used in /svc, and says what to add", async () => {
  const { realm, logs } = await realmOf({
    root: pair,
    server: server(),
    client: { ...program("client"), use: [{ protocol: "Other" }] },
  });
  using namespace = realm.openNamespace("client");
  expect(await namespace.list("svc")).toEqual([{ name: "Other", kind: "protocol" }]);
  await realm.run("client");
  expect(logs).toEqual([
    expect.stringContaining(`client.cml does not use it; add { protocol: "${ECHO}" } to its "use"`),
    notFound,
  ]);
});

it("closes a route from void without a word", async () => {
  const optional = { protocol: ECHO, availability: "optional" };
  const logs = await logOfClient({
    root: { children: children("client"), offer: [{ ...optional, from: "void", to: "all" }] },
    client: { ...program("client"), use: [optional] },
  });
  expect(logs).toEqual([notFound]);
});

it("warns of a kind that is not simulated, and fails it only when it is used", async () => {
  const use = [{ event_stream: "started", path: "/events" }];
  const root = { children: children("client") };
  const logs = await logOfClient({ root, client: { ...program("pathClient", "/events"), use } });
  expect(logs).toEqual([
    expect.stringMatching(/client\.cml:1: .*simulate event_stream/),
    expect.stringMatching(/cannot use event_stream "started".*simulate/),
    notFound,
  ]);
});

it("routes LogSink, and says what stands in for it", async () => {
  const protocol = "fuchsia.logger.LogSink";
  const logs = await logOfClient({
    root: { children: children("client"), offer: [{ protocol, from: "parent", to: "all" }] },
    client: { ...program("pathClient", `/svc/${protocol}`), use: [{ protocol }] },
  });
  expect(logs.slice(-2)).toEqual([
    expect.stringContaining("has `log` for logging"),
    `[client][][I] ${Status.NOT_SUPPORTED}`,
  ]);
});

it.each([
  ["fuchsia.component.Introspector", "does not simulate"],
  ["fuchsia.sys2.RealmQuery", "does not simulate"],
  ["fuchsia.component.Relm", "the framework has no"],
])("tells the framework's %s from a mistake", async (protocol, reason) => {
  const use = [{ protocol, from: "framework" }];
  const root = { children: children("client") };
  const logs = await logOfClient({ root, client: { ...program("pathClient", `/svc/${protocol}`), use } });
  expect(logs.slice(-2)).toEqual([expect.stringContaining(reason), notFound]);
});

it("says why a server cannot start", async () => {
  const missing = { ...server(), program: { runner: "elf", binary: "bin/oops" } };
  const logs = await logOfClient({ root: pair, server: missing, client: client("client") });
  expect(logs).toEqual([
    expect.stringMatching(/^\[server].*\[E] cannot be started: .*server\.cml:1: .* has no "bin\/oops\.ts"/),
    expect.stringMatching(/^\[client].*server cannot be started$/),
    notFound,
  ]);
});

it("tells the host which expose is lacking", async () => {
  const { realm, logs } = await realmOf({ root: { children: children("server") }, server: server() });
  using echo = realm.exposed.connect(Echo);
  const advice = expect.stringMatching(/root\.cml does not expose .*from: "#server"/);
  const error = await echo.echoString({ value: "" }).catch((thrown) => thrown);
  expect(error).toMatchObject({ status: Status.NOT_FOUND, message: advice, cause: { message: advice } });
  expect(logs).toEqual([advice]);
});

it("aggregates a service over a collection as it changes", async () => {
  const service = EchoService.discoverableName;
  const { realm } = await realmOf({
    root: { collections: [{ name: "pool", durability: "transient" }], expose: [{ service, from: "#pool" }] },
    member: { ...program("service"), capabilities: [{ service }], expose: [{ service, from: "self" }] },
  });
  expect(await realm.exposed.instances(EchoService)).toEqual([]);
  for (const name of ["a", "b"]) await realm.createChild(".", "pool", { name, url: "#meta/member.cm" });
  expect(await realm.exposed.instances(EchoService)).toEqual(["pool:a,default", "pool:b,default"]);
  using echo = realm.exposed.service(EchoService, "pool:b,default").connect("regularEcho");
  expect(await echo.echoString({ value: "" })).toEqual({ response: "pool:b" });
  await realm.destroy("pool:b");
  expect(realm.exposed.listSync(service).map(({ name }) => name)).toEqual(["pool:a,default"]);
  using gone = realm.exposed.service(EchoService, "pool:b,default").connect("regularEcho");
  expect((await gone.$.closed).status).toBe(Status.NOT_FOUND);
});

describe("watching a service", () => {
  const service = EchoService.discoverableName;
  const member = { ...program("service"), capabilities: [{ service }], expose: [{ service, from: "self" }] };
  const pool = { collections: [{ name: "pool", durability: "transient" }], expose: [{ service, from: "#pool" }] };
  const nextOf = (changes) => async () => Object.values((await changes.next()).value).join(" ");

  it("follows an aggregate as its sources come, stop, restart and go", async () => {
    const { realm } = await realmOf({ root: pool, member });
    await realm.createChild(".", "pool", { name: "a", url: "#meta/member.cm" });
    const changes = realm.exposed.watchInstances(EchoService);
    const next = nextOf(changes);
    expect(await next()).toBe("added pool:a,default");
    await realm.createChild(".", "pool", { name: "b", url: "#meta/member.cm" });
    expect(await next()).toBe("added pool:b,default");
    await realm.stop("pool:a");
    expect(await next()).toBe("removed pool:a,default");
    await realm.start("pool:a");
    expect(await next()).toBe("added pool:a,default");
    await realm.destroy("pool:b");
    expect(await next()).toBe("removed pool:b,default");
    await changes.return();
    // Nobody watches any more, so a new child is left alone.
    await realm.stop("pool:a");
    await realm.createChild(".", "pool", { name: "c", url: "#meta/member.cm" });
    await realm.stop("pool:a");
    expect(realm.list("pool:c")[0].state).toBe("stopped");
  });

  it("sees one that is routed from a component, also before it has an instance", async () => {
    const root = { children: children("member"), expose: [{ service, from: "#member" }] };
    const { realm } = await realmOf({ root, member });
    const changes = realm.exposed.watchInstances(EchoService);
    expect(await nextOf(changes)()).toBe("added default");
    await changes.return();
    const empty = await realmOf({ root, member: { ...member, ...program("server") } });
    expect(await empty.realm.exposed.instances(EchoService)).toEqual([]);
  });
});

describe("a dictionary that a program serves", () => {
  const service = EchoService.discoverableName;
  const provider = {
    ...frameworkProgram("dictionary"),
    capabilities: [{ dictionary: "bundle", path: "/router" }],
    use: [{ protocol: "fuchsia.component.runtime.Capabilities", from: "framework" }],
    expose: [{ dictionary: "bundle", from: "self" }],
  };
  const from = "#provider/bundle";
  const root = {
    children: children("provider"),
    use: [
      { dictionary: "bundle", from: "#provider", path: "/svc" },
      { protocol: "fuchsia.component.Realm", from: "framework" },
    ],
    expose: [
      { protocol: ["One", "Two"], from },
      { service, from },
      { dictionary: "bundle", from: "#provider" },
    ],
  };
  const hello = { value: "hello" };

  it.each([true, false])("gives what it holds at each connection, also a blocking one (inline: %s)", async (inline) => {
    const { realm } = await realmOf({ root, provider }, { inline });
    const ask = async (path) => {
      using echo = realm.exposed.connect(Echo, { path });
      return await echo.echoString(hello).then(
        ({ response }) => response,
        ({ message }) => message,
      );
    };
    using one = realm.exposed.connectSync(Echo, { path: "One" });
    expect(one.echoString(hello).response).toBe("One: hello");
    expect(await ask("Two")).toContain('the dictionary "bundle" that provider serves has no "Two"');
    one.sendString({ value: "add Two" });
    one.sendString({ value: "remove One" });
    one.echoString(hello);
    expect([await ask("Two"), await ask("bundle/Two")]).toEqual(["Two: hello", "Two: hello"]);
    expect(await ask("One")).toContain('has no "One"');
    expect((await realm.exposed.list("bundle")).map(({ name }) => name)).toEqual(["Two", service]);
    using member = realm.exposed.service(EchoService).connect("regularEcho");
    expect((await member.echoString(hello)).response).toBe("hello");
    using namespace = realm.openNamespace(".");
    using spread = namespace.connect(Echo, { path: "svc/Two" });
    expect((await spread.echoString(hello)).response).toBe("Two: hello");
  });

  it("tells its user why its program gives none", async () => {
    const { realm } = await realmOf({ root, provider: { ...provider, ...program("fail") } });
    using echo = realm.exposed.connect(Echo, { path: "One" });
    await expect(echo.echoString(hello)).rejects.toMatchObject({
      status: Status.NOT_FOUND,
      cause: { message: "at once" },
    });
  });
});
