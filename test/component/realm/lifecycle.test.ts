import { expect, it, vi } from "vitest";
import { Status } from "zirconia";
import { Realm, RealmError, ResolveError } from "zirconia/component";
import { Echo } from "../../../examples/echo-library/gen/fuchsia.examples.js";
import { children, client, ECHO, frameworkProgram, pair, program, provides, realmOf, server } from "./support.js";

const eager = (...names) => children(...names).map((child) => ({ ...child, startup: "eager" }));
const states = (realm) => Object.fromEntries(realm.list().map(({ moniker, state }) => [moniker, state]));
const proxy = { ...client("proxy"), ...provides };

it("starts eager children with their parent, past one that cannot start", async () => {
  const { realm, events } = await realmOf({
    root: { children: [...eager("absent", "inner"), ...children("server")] },
    inner: { children: eager("server") },
    server: server(),
  });
  expect(events).toEqual([]);
  await realm.start();
  expect(events).toEqual(["start .", "start inner", "start inner/server"]);
  expect(states(realm)).toMatchObject({ absent: "unresolved", server: "stopped" });
});

it("runs a component without a program until its eager children end", async () => {
  const { realm } = await realmOf({ root: { children: eager("a", "b") }, a: program("talk"), b: program("fail") });
  expect(await realm.run()).toMatchObject({ reason: "failed", error: { message: "at once" } });
});

it("destroys a chain from the client to the last server, whatever the order of declaration", async () => {
  const { realm, events } = await realmOf({
    root: {
      children: eager("proxy", "server", "client"),
      offer: [
        { protocol: ECHO, from: "#server", to: "#proxy" },
        { protocol: ECHO, from: "#proxy", to: "#client" },
      ],
    },
    proxy,
    server: server(),
    client: client("farewell"),
  });
  await realm.start();
  await realm.destroy();
  expect(events.slice(4)).toEqual(["stopped client", "stopped proxy", "stopped server", "stopped ."]);
  await expect(realm.start("server")).rejects.toThrow("server has been destroyed");
});

it("orders actions that are asked for at once", async () => {
  const { realm, events } = await realmOf({ root: pair, server: server("slowServer") });
  await realm.start("server");
  const stopped = realm.stop("server");
  await vi.waitUntil(() => states(realm).server === "stopping", { interval: 1 });
  using echo = realm.exposed.connect(Echo);
  await Promise.all([stopped, realm.start("server"), realm.start("server"), echo.echoString({ value: "" })]);
  expect(events).toEqual(["start server", "stopped server", "start server"]);
});

it("refuses connections to a destroyed child", async () => {
  const { realm, logs } = await realmOf({ root: pair, server: server() });
  await Promise.all([realm.destroy("server"), realm.destroy("server")]);
  using echo = realm.exposed.connect(Echo);
  expect((await echo.$.closed).status).toBe(Status.NOT_FOUND);
  expect(logs).toEqual([expect.stringContaining("server has been destroyed")]);
});

it("takes the stop timeout from a child's environment", async () => {
  const { realm, events } = await realmOf(
    {
      root: {
        children: [{ ...eager("a")[0], environment: "#quick" }],
        environments: [{ name: "quick", extends: "realm", __stop_timeout_ms: 1 }],
      },
      a: program("stubborn"),
    },
    { stopTimeout: 1e9 },
  );
  await realm.start();
  await realm.stop();
  expect(events).toContain("killed a");
});

it.each([true, false])("lets a component manage a collection (inline: %s)", async (inline) => {
  const root = {
    ...frameworkProgram("manager"),
    use: [{ protocol: "fuchsia.component.Realm", from: "framework" }],
    collections: [{ name: "kids", durability: "transient", allowed_offers: "static_and_dynamic" }],
  };
  const { realm, logs } = await realmOf({ root, proxy, server: server() }, { inline });
  expect(await realm.run()).toEqual({ reason: "finished" });
  const { INSTANCE_ALREADY_EXISTS, INVALID_ARGUMENTS, COLLECTION_NOT_FOUND } = RealmError;
  expect(logs.filter((line) => line.startsWith("[root][][I]")).map((line) => line.slice(12))).toEqual([
    `errors ${INSTANCE_ALREADY_EXISTS} ${INVALID_ARGUMENTS} ${COLLECTION_NOT_FOUND}`,
    "kids:a: hello",
    "true",
    "b",
  ]);
  await expect.poll(() => states(realm), { timeout: 30_000 }).toEqual({ ".": "stopped" });
});

it("starts a single_run child at once, and removes it when it ends", async () => {
  const { realm, events } = await realmOf({
    root: { collections: [{ name: "jobs", durability: "single_run" }] },
    job: program("talk"),
  });
  expect(await realm.createChild(".", "jobs", { name: "j", url: "#meta/job.cm" })).toBe("jobs:j");
  await expect.poll(() => states(realm)).toEqual({ ".": "stopped" });
  expect(events).toEqual(["start jobs:j", "finished jobs:j"]);
  await expect(realm.createChild(".", "jobs", { name: "j", url: "#meta/none.cm" })).rejects.toThrow(ResolveError);
  expect(realm.list()).toHaveLength(1);
});

it("starts a child for a Binder connection, which closes when the child ends", async () => {
  const binder = "fuchsia.component.Binder";
  const { realm, events } = await realmOf({
    root: { ...frameworkProgram("bind"), children: children("job"), use: [{ protocol: binder, from: "#job" }] },
    job: { ...program("talk"), expose: [{ protocol: binder, from: "framework" }] },
  });
  await realm.run();
  expect(events).toEqual(["start .", "start job", "finished job", "finished ."]);
});

it("refuses a realm that contains itself", async () => {
  const { realm, logs } = await realmOf({ root: { children: eager("root") } });
  await realm.start();
  expect(logs).toEqual([expect.stringMatching(/root\.cml:1: "#meta\/root\.cm" is among its own descendants/)]);
});

it("takes the absolute monikers of ffx, unless the realm has such a child itself", async () => {
  const { realm } = await realmOf({ root: pair, server: server() });
  const found = ["/core/ffx-laboratory:x/server", "core/ffx-laboratory\\:x/server", "/core/ffx-laboratory:x", "/"];
  expect(found.map((moniker) => realm.list(moniker)[0].moniker)).toEqual(["server", "server", ".", "."]);
  const own = await realmOf({ root: { children: children("core") }, core: {} });
  expect(() => own.realm.list("/core/ffx-laboratory:x")).toThrow("core has no children");
});

it("warns once, at its creation, of what is not simulated", async () => {
  const odd = { program: { ...program("talk").program, job_policy_ambient_mark_vmo_exec: "true" } };
  const collections = [{ name: "kids", durability: "transient" }];
  const twice = ["a", "b"].map((name) => ({ name, url: "#meta/odd.cm" }));
  const { realm, logs } = await realmOf({ root: { children: twice, collections }, odd, other: odd });
  expect(logs).toEqual([expect.stringMatching(/^\[a].*\[W] .*odd\.cml:1: .*job_policy/)]);
  for (const name of ["odd", "other"]) await realm.createChild(".", "kids", { name, url: `#meta/${name}.cm` });
  expect(logs.slice(1)).toEqual([expect.stringMatching(/^\[kids:other].*other\.cml:1/)]);
});

it("names what is wrong with a root, a moniker or an option", async () => {
  await expect(Realm.create("no/such.cml")).rejects.toThrow(ResolveError);
  await expect(realmOf({ root: {} }, { stopTimeout: -1 })).rejects.toThrow("from 0 up");
  const { realm } = await realmOf({ root: pair });
  await expect(realm.run("servre")).rejects.toThrow('did you mean "server"?');
});
