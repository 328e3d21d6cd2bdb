import { expect, it } from "vitest";
import { Status } from "zirconia";
import { Echo, EchoService } from "../../../examples/echo-library/gen/fuchsia.examples.js";
import { children, client, ECHO, pair, program, realmOf, server } from "./support.js";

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

it("fails a kind that is not simulated only when it is used", async () => {
  const use = [{ storage: "data", path: "/data" }];
  const root = { children: children("client") };
  expect(await logOfClient({ root, client: { ...program("client", "."), use } })).not.toContainEqual(
    expect.stringContaining("storage"),
  );
  const logs = await logOfClient({ root, client: { ...program("pathClient", "/data/x"), use } });
  expect(logs).toEqual([expect.stringMatching(/cannot use storage "data".*simulate/), notFound]);
});

it.each([
  [{ protocol: "fuchsia.logger.LogSink" }, "/svc/fuchsia.logger.LogSink"],
  [{ directory: "pkg", from: "framework", rights: ["r*"], path: "/files" }, "/files/x"],
])("routes %j, and says what stands in for it", async (use, path) => {
  const logs = await logOfClient({
    root: { children: children("client"), offer: [{ protocol: "fuchsia.logger.LogSink", from: "parent", to: "all" }] },
    client: { ...program("pathClient", path), use: [use] },
  });
  expect(logs).toEqual([expect.stringContaining("has `log` for logging"), `[client][][I] ${Status.NOT_SUPPORTED}`]);
});

it.each([
  ["fuchsia.component.Introspector", "does not simulate"],
  ["fuchsia.sys2.RealmQuery", "does not simulate"],
  ["fuchsia.component.Relm", "the framework has no"],
])("tells the framework's %s from a mistake", async (protocol, reason) => {
  const use = [{ protocol, from: "framework" }];
  const root = { children: children("client") };
  const logs = await logOfClient({ root, client: { ...program("pathClient", `/svc/${protocol}`), use } });
  expect(logs).toEqual([expect.stringContaining(reason), notFound]);
});

it("says why a server cannot start", async () => {
  const missing = { ...server(), program: { runner: "elf", binary: "bin/oops" } };
  const logs = await logOfClient({ root: pair, server: missing, client: client("client") });
  expect(logs).toEqual([
    expect.stringMatching(/^\[server].*\[E] cannot be started: .*server\.cml:1: .* has no "bin\/oops\.ts"/),
    expect.stringMatching(/^\[client].*server cannot be started/),
    notFound,
  ]);
});

it("tells the host which expose is lacking", async () => {
  const { realm, logs } = await realmOf({ root: { children: children("server") }, server: server() });
  using echo = realm.exposed.connect(Echo);
  expect((await echo.$.closed).status).toBe(Status.NOT_FOUND);
  expect(logs).toEqual([expect.stringMatching(/root\.cml does not expose .*from: "#server"/)]);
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
  expect(await realm.exposed.instances(EchoService)).toEqual(["pool:a,default"]);
  using gone = realm.exposed.service(EchoService, "pool:b,default").connect("regularEcho");
  expect((await gone.$.closed).status).toBe(Status.NOT_FOUND);
});
