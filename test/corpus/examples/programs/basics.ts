// The programs of the examples echo, routing, storage and config_from_parent.
import assert from "node:assert";
import { createEndpoints, Directory, ServiceDirectory, Status } from "zirconia";
import { Binder, RealmProtocol } from "zirconia/component";
import { Echo } from "../gen/fidl.examples.routing.echo.js";

export function greeter({ args, log }) {
  log(`Hello, ${[...args, process.env.FAVORITE_ANIMAL].join(", ")}!`);
}

export function echoServer({ outgoing }) {
  outgoing.addProtocol(Echo, { echoString: ({ value }) => ({ response: value }) });
}

export async function echoTest({ svc, log }) {
  const { response } = await svc.connect(Echo).echoString({ value: "Hello, Fuchsia!" });
  assert.equal(response, "Hello, Fuchsia!");
  log("passed");
}

/** Counts its runs in the file at `path`. */
const counter =
  (path) =>
  async ({ namespace, log }) => {
    const before = await namespace.readFile(path).catch((error) => {
      if (error.status !== Status.NOT_FOUND) throw error;
      return [0];
    });
    await namespace.writeFile(path, Uint8Array.of(before[0] + 1));
    log(`run ${before[0] + 1}`);
  };
export const dataCounter = counter("/data/runs");
export const tmpCounter = counter("/tmp/runs");

export function configured({ config, log }) {
  log(`Hello, ${config.greeting}!`);
}

/** Creates one child as it is packaged, and one with an override. */
export async function configuringParent({ svc }) {
  const realm = svc.connect(RealmProtocol);
  const value = { kind: "single", value: { kind: "string", value: "parent component" } };
  for (const [name, configOverrides] of [["packaged"], ["overridden", [{ key: "greeting", value }]]]) {
    const decl = { name, url: "#meta/config_example.cm", configOverrides };
    assert.equal((await realm.createChild({ collection: { name: "examples" }, decl, args: {} })).ok, true);
    const binder = await bindTo(realm, { name, collection: "examples" });
    await binder.$.closed;
  }
}

/** Connects to the Binder that a child exposes. */
export async function bindTo(realm, child) {
  const { clientEnd, serverEnd } = createEndpoints(Directory);
  await realm.openExposedDir({ child, exposedDir: serverEnd.channel });
  using exposed = new ServiceDirectory(clientEnd);
  return exposed.connect(Binder);
}
