// The programs that need "zirconia/component". They are apart from actors.ts, as loading that slows a thread's start.
import { bindClient, createEndpoints, Directory, OutgoingDirectory, ServiceDirectory } from "zirconia";
import { Binder, ChildIterator, RealmProtocol, serveDictionary } from "zirconia/component";
import { Echo, EchoService } from "../../../examples/echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../../../examples/echo-server/server.js";
import { ask } from "./actors.js";

const ACTORS = {
  bind({ svc, log }) {
    return svc.connect(Binder).$.closed.then(() => log("unbound"));
  },
  async manager({ svc, log }) {
    const realm = svc.connect(RealmProtocol);
    const create = (name, url, dynamicOffers = [], collection = "kids") =>
      realm.createChild({ collection: { name: collection }, decl: { name, url }, args: { dynamicOffers } });
    const child = (name) => ({ name, collection: "kids" });
    await create("a", "#meta/server.cm");
    const source = { kind: "child", value: child("a") };
    await create("b", "#meta/proxy.cm", [{ kind: "protocol", value: { source, sourceName: Echo.discoverableName } }]);
    const refusals = [
      create("a", "#meta/server.cm"),
      create("a b", "#meta/server.cm"),
      create("c", "#x.cm", [], "none"),
    ];
    log("errors", ...(await Promise.all(refusals)).map(({ error }) => error));

    const exposed = createEndpoints(Directory);
    await realm.openExposedDir({ child: child("b"), exposedDir: exposed.serverEnd.channel });
    using directory = new ServiceDirectory(exposed.clientEnd);
    log(await ask(directory));

    log(await realm.destroyChild({ child: child("a") }).then(({ ok }) => ok));
    const { clientEnd, serverEnd } = createEndpoints(ChildIterator);
    await realm.listChildren({ collection: { name: "kids" }, iter: serverEnd });
    log(...(await bindClient(ChildIterator, clientEnd).next()).children.map(({ name }) => name));
  },
  /** Creates an eager child for each override, which is given as KEY=TEXT. */
  async overrider({ svc, log }, ...overrides) {
    const realm = svc.connect(RealmProtocol);
    for (const [key, text] of overrides.map((override) => override.split("="))) {
      const configOverrides = [{ key, value: { kind: "single", value: { kind: "string", value: text } } }];
      const decl = { name: key, url: "#meta/child.cm", startup: 1, configOverrides };
      log(key, (await realm.createChild({ collection: { name: "kids" }, decl, args: {} })).error ?? "created");
    }
  },
  /** Serves a dictionary, and changes it when it is sent "add NAME" or "remove NAME". */
  dictionary(context) {
    const bundle = new OutgoingDirectory();
    const add = (name) =>
      bundle.addProtocol(Echo, { ...makeEcho((value) => `${name}: ${value}`), sendString }, { name });
    function sendString({ value }) {
      const [verb, name] = value.split(" ");
      if (verb === "add") add(name);
      else bundle.remove(`svc/${name}`);
    }
    add("One");
    bundle.addService(EchoService, { regularEcho: makeEcho(), reversedEcho: makeEcho() });
    serveDictionary(context, bundle, { path: "/router" });
  },
};

export default (context) => ACTORS[context.args[0]](context, ...context.args.slice(1));
