// The programs of the tests' components. The first of `args` picks one.
import { scrypt } from "node:crypto";
import { once } from "node:events";
import { readFile } from "node:fs";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { gzip } from "node:zlib";
import { Binding, bindClient, createEndpoints } from "zirconia";
import { Echo, EchoService } from "../../../examples/echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../../../examples/echo-server/server.js";

const aborted = (signal) => signal.aborted || new Promise((resolve) => signal.addEventListener("abort", resolve));
export const ask = (svc, path?) =>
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
  /** Never answers a call. */
  silent({ outgoing }) {
    outgoing.addProtocol(Echo, { ...makeEcho(), echoString: () => new Promise(() => {}) });
  },
  /** Keeps each connection and never reads it, and perhaps does a trick. */
  hoarder({ outgoing }, trick) {
    outgoing.addProtocol(Echo, () => void TRICKS[trick]?.());
  },
  /** Sends more than a stop would read without looking, and more than its channel holds. */
  async burst({ svc }) {
    const { clientEnd, serverEnd } = createEndpoints(Echo, { queueLimit: 2_000_000 });
    svc.forward(Echo, serverEnd);
    const echo = bindClient(Echo, clientEnd);
    for (let count = 0; count < 12_000; count++) echo.sendString({ value: "" });
  },
  counter({ outgoing, signal, log }) {
    let count = 0;
    outgoing.addProtocol(Echo, { ...makeEcho(), sendString: () => void count++ });
    signal.addEventListener("abort", () => log(count));
  },
  /** Answers only when a timer that Node does not wait for has fired. */
  late({ outgoing }) {
    const echoString = () => once(AbortSignal.timeout(100), "abort").then(() => ({ response: "late" }));
    outgoing.addProtocol(Echo, { ...makeEcho(), echoString });
  },
  async caller({ svc, log }) {
    log((await svc.connect(Echo).echoString({ value: "hello" })).response);
  },
  async impatient({ svc }) {
    const echo = svc.connect(Echo);
    echo.$.on("onString", () => {});
    echo.echoString({ value: "hello" }).catch(() => {});
  },
  /** Leaves one kind of work after another to Node. */
  io({ log }) {
    const listen = () => {
      const listener = createServer().listen(0, "127.0.0.1");
      setTimeout(() => listener.close(() => log("done")), 30).unref();
    };
    readFile(new URL(import.meta.url), () => scrypt("a", "b", 8, { N: 4096 }, () => gzip(Buffer.alloc(4e6), listen)));
  },
  config({ config, log }) {
    log({ ...config });
  },
  /** Runs steps such as "read /pkg/x" and "write /data/x", and logs the text or the status. */
  async files({ namespace, moniker, log }, ...steps) {
    for (const [verb, path] of steps.map((step) => step.split(" "))) {
      const done = verb === "read" ? namespace.readFile(path) : namespace.writeFile(path, moniker);
      log(
        await done.then((bytes) => (bytes ? Buffer.from(bytes).toString() : "written")).catch(({ status }) => status),
      );
    }
  },
  /** Passes its storage on, as the directory "shared". */
  sharer({ namespace, outgoing }) {
    outgoing.addDirectory("shared", namespace.open("/data"));
  },
  proxy({ svc, outgoing }) {
    outgoing.addProtocol(Echo, (end) => svc.forward(Echo, end));
  },
};

export default (context) => ACTORS[context.args[0]](context, ...context.args.slice(1));
