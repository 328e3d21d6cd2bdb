// The programs of the tests' components. The first of `args` picks one.
import { setTimeout as sleep } from "node:timers/promises";
import { Binding, bindClient, createEndpoints, Directory, ServiceDirectory } from "zirconia";
import { Binder, ChildIterator, RealmProtocol } from "zirconia/component";
import { Echo, EchoService } from "../../../examples/echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../../../examples/echo-server/server.js";

const aborted = (signal) => signal.aborted || new Promise((resolve) => signal.addEventListener("abort", resolve));
const ask = (svc, path?) =>
  svc
    .connect(Echo, { path })
    .echoString({ value: "hello" })
    .then(
      ({ response }) => response,
      (error) => error.status,
    );

/** What a server does when it is sent one of these words. */
const TRICKS = {
  throw: () =>
    setTimeout(function fuse() {
      throw new Error("boom");
    }),
  reject: () => void Promise.reject(new Error("boom")),
  exit: () => setImmediate(() => process.exit(3)),
  spin: () => {
    console.log("spinning");
    for (;;);
  },
};

const ACTORS = {
  server({ outgoing, moniker, log }, path) {
    const server = {
      ...makeEcho((value) => `${moniker}: ${value}`),
      sendString: ({ value }) => void (TRICKS[value] ?? log)(value),
    };
    outgoing.addProtocol(Echo, server, { path });
    console.log("up");
  },
  async slowServer({ outgoing, signal }) {
    await sleep(20);
    outgoing.addProtocol(Echo, makeEcho(), { name: "early" });
    await sleep(20);
    // Made after an await, and still the component's.
    outgoing.addProtocol(Echo, async (end) => {
      await sleep(1);
      new Binding(
        Echo,
        makeEcho((value) => console.log("handling") ?? value),
      ).bind(end);
    });
    await aborted(signal);
  },
  async service({ outgoing, moniker }) {
    await sleep(5);
    const echo = makeEcho(() => moniker);
    outgoing.addService(EchoService, { regularEcho: echo, reversedEcho: echo });
  },
  async client({ svc, log }, path) {
    log.info(await ask(svc, path));
  },
  async pathClient({ namespace, log }, path) {
    log.info(await ask(namespace, path));
  },
  blocking({ svc }) {
    console.log("calling");
    console.log(svc.connectSync(Echo).echoString({ value: "hello" }).response);
  },
  stuck({ svc }) {
    const echo = svc.connectSync(Echo);
    console.log("waiting");
    echo.$.handleOneEvent({});
  },
  callbacks({ svc }) {
    svc
      .connect(Echo)
      .echoString({ value: "hello" })
      .then(({ response }) => setTimeout(() => console.log(response), 30));
  },
  oneWay({ svc }) {
    svc.connectSync(Echo).sendString({ value: "last words" });
  },
  async farewell({ svc, signal, log }) {
    log("up");
    await aborted(signal);
    await sleep(10);
    log(await ask(svc));
  },
  async stubborn({ signal, log }) {
    signal.addEventListener("abort", () => log("no"));
    log("up");
    setInterval(() => {}, 1000);
    await new Promise(() => {});
  },
  talk({ log, args, dataDir, moniker }) {
    console.warn("%d%%", 5);
    console.error("a\n[other][][I] forged\x1b[2J\r");
    log.withTag("x]").debug({ args, moniker });
    process.stdout.write("half ");
    process.stdout.write("line\nrest");
    log(dataDir.endsWith("data"));
  },
  flood({ log }) {
    for (let line = 0; line < 2000; line++) log(line, "x".repeat(500));
    log("\0".repeat(100_000));
  },
  fail() {
    throw new RangeError("at once");
  },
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
  proxy({ svc, outgoing }) {
    outgoing.addProtocol(Echo, (end) => svc.forward(Echo, end));
  },
};

export default (context) => ACTORS[context.args[0]](context, ...context.args.slice(1));
