// What must hold on a thread and inline alike.
import { expect, it } from "vitest";
import { Status } from "zirconia";
import { Echo } from "../../../examples/echo-library/gen/fuchsia.examples.js";
import { children, client, ECHO, pair, program, provides, realmOf, said, server } from "./support.js";

const hello = { value: "hello" };

export function testRunnerRules(inline) {
  it("start a server lazily, in the middle of a blocking call", async () => {
    const { realm, logs, events } = await realmOf(
      { root: pair, server: server(), client: client("blocking") },
      { inline },
    );
    expect(await realm.run("/client")).toEqual({ reason: "finished" });
    expect(logs).toEqual(["[client][][I] calling", "[server][][I] up", "[client][][I] server: hello"]);
    expect(events).toEqual(["start client", "start server", "finished client"]);
  });

  it("start once for many connections, and again for a blocking one right after a stop", async () => {
    const { realm, events } = await realmOf({ root: pair, server: server() }, { inline });
    const clients = Array.from({ length: 20 }, () => realm.exposed.connect(Echo));
    await Promise.all(clients.map((echo) => echo.echoString(hello)));
    await realm.stop("server");
    using blocking = realm.exposed.connectSync(Echo);
    expect(blocking.echoString(hello).response).toBe("server: hello");
    expect(events).toEqual(["start server", "stopped server", "start server"]);
    expect((await clients[0].$.closed).status).toBe(Status.PEER_CLOSED);
  });

  it("crash alone, with a stack in the log, and restart on the next connection", async () => {
    const { realm, logs, events } = await realmOf(
      { root: pair, server: server(), client: client("farewell") },
      { inline },
    );
    await realm.start("client");
    for (const trick of ["throw", "reject", "exit"]) {
      using echo = realm.exposed.connect(Echo);
      expect((await echo.echoString(hello)).response).toBe("server: hello");
      echo.sendString({ value: trick });
      await echo.$.closed;
      const message = expect.stringMatching(trick === "exit" ? /exited with code 3/ : /boom/);
      const error = await echo.echoString(hello).catch((thrown) => thrown);
      expect({ status: error.status, message: error.message, cause: { message: error.cause?.message } }).toEqual({
        status: Status.PEER_CLOSED,
        message,
        cause: { message },
      });
    }
    expect(realm.list().map(({ state }) => state)).toEqual(["stopped", "stopped", "running"]);
    expect(events.filter((event) => event === "failed server")).toHaveLength(3);
    const [thrown, rejected, exited] = logs.filter((line) => line.includes("[E]"));
    expect(thrown).toMatch(/^\[server]\[component_manager]\[E] crashed: Error: boom\n.*\[E] +at .*fuse.*actors\.[jt]s/);
    expect(rejected).toContain("crashed: Error: boom");
    expect(exited).toBe("[server][component_manager][E] exited with code 3");
  });

  it("fail if they throw, cannot be loaded, or have no default export", async () => {
    const module = (name) => ({ program: { module: `${name}.mjs` }, ...provides });
    const { realm } = await realmOf(
      {
        root: { children: children("a", "b", "c"), expose: [{ protocol: ECHO, from: "#b" }] },
        a: program("fail"),
        b: module("b"),
        c: module("c"),
      },
      { inline, files: { "b.mjs": 'throw new Error("on load");', "c.mjs": "export const x = 1;" } },
    );
    const runs = ["a", "b", "c"].map((name) => realm.run(name));
    using echo = realm.exposed.connect(Echo);
    await expect(echo.echoString(hello)).rejects.toMatchObject({ cause: { message: "on load" } });
    const exits = await Promise.all(runs);
    expect(exits.map(({ reason }) => reason)).toEqual(["failed", "failed", "failed"]);
    expect(exits[0].error).toMatchObject({ name: "RangeError", message: "at once" });
    expect(exits[1].error.message).toBe("on load");
    expect(exits[2].error.message).toContain("must have a function as its default export");
  });

  it.each([
    ["a rejection that the export leaves behind", 'async () => { Promise.reject(new Error("boom")); }'],
    ["a microtask that throws", '() => queueMicrotask(() => { throw new Error("boom"); })'],
  ])("fail for %s", async (_, main) => {
    const files = { "main.mjs": `export default ${main};` };
    const { realm } = await realmOf({ root: { program: { module: "main.mjs" } } }, { inline, files });
    expect(await realm.run()).toMatchObject({ reason: "failed", error: { message: "boom" } });
  });

  it("wait for their immediates and refreshed timers, and not for cleared ones", async () => {
    const main = `export default () => {
      clearTimeout(setTimeout(() => {}, 1e6));
      const count = (left) => (left > 0 ? setImmediate(count, left - 1) : console.log("counted"));
      let rounds = 0;
      const timer = setTimeout(() => (++rounds < 3 ? timer.refresh() : count(2000)), 5);
    };`;
    const files = { "main.mjs": main };
    const { realm, logs } = await realmOf({ root: { program: { module: "main.mjs" } } }, { inline, files });
    expect(await realm.run()).toEqual({ reason: "finished" });
    expect(logs).toEqual(["[root][][I] counted"]);
  });

  it("wait for their files, sockets and work on Node's thread pool", async () => {
    const { realm, logs } = await realmOf({ root: program("io") }, { inline });
    expect(await realm.run()).toEqual({ reason: "finished" });
    expect(said(logs)).toEqual(["done"]);
  });

  it("say what they still waited for when they finished", async () => {
    const { realm, logs } = await realmOf(
      { root: pair, server: server("silent"), client: client("impatient") },
      { inline },
    );
    expect(await realm.run("client")).toEqual({ reason: "finished" });
    expect(logs).toEqual([expect.stringMatching(/^\[client].*\[W] finished while .*EchoString.*OnString/)]);
  });

  it("can be compiled CommonJS", async () => {
    const files = { "main.cjs": 'exports.__esModule = true; exports.default = ({ log }) => log("ran");' };
    const { realm, logs } = await realmOf({ root: { program: { runner: "elf", binary: "main" } } }, { inline, files });
    await realm.run();
    expect(said(logs)).toEqual(["ran"]);
  });

  it("keep requests waiting for an async export, and own what they make after an await", async () => {
    const { realm, logs } = await realmOf({ root: pair, server: server("slowServer") }, { inline });
    using echo = realm.exposed.connect(Echo);
    expect((await echo.echoString(hello)).response).toBe("hello");
    await realm.stop("server");
    expect((await echo.$.closed).status).toBe(Status.PEER_CLOSED);
    expect(logs).toEqual(["[server][][I] handling"]);
  });

  it("refuse what they declare and never add", async () => {
    const { realm, logs } = await realmOf({ root: pair, server: server("talk") }, { inline });
    using echo = realm.exposed.connect(Echo);
    await expect(echo.echoString(hello)).rejects.toMatchObject({ status: Status.NOT_FOUND });
    await realm.destroy();
    expect(logs.join()).toContain('"svc/fuchsia.examples.Echo", which it has not added to its outgoing directory');
  });

  it("that return no promise finish once their calls and timers have", async () => {
    const { realm, logs } = await realmOf({ root: pair, server: server(), client: client("callbacks") }, { inline });
    expect(await realm.run("client")).toEqual({ reason: "finished" });
    expect(logs.at(-1)).toBe("[client][][I] server: hello");
  });

  it("get all that a client sent just before the realm ended", async () => {
    const { realm, logs } = await realmOf(
      { root: pair, server: server("counter"), client: client("burst") },
      { inline },
    );
    await realm.run("client");
    await realm.destroy();
    expect(logs).toEqual(["[server][][I] 12000"]);
  });

  it("stop before their servers, which they can still reach", async () => {
    const { realm, logs, events, logged } = await realmOf(
      { root: pair, server: server(), client: client("farewell") },
      { inline },
    );
    await realm.start("client");
    await logged("[client][][I] up");
    await realm.destroy();
    expect(logs.at(-1)).toBe("[client][][I] server: hello");
    expect(events).toEqual(["start client", "start server", "stopped client", "stopped server"]);
  });

  it("are killed if they do not stop in time", async () => {
    const { realm, logs, logged } = await realmOf({ root: program("stubborn") }, { inline, stopTimeout: 300 });
    const exit = realm.run();
    await logged("[root][][I] up");
    await realm.stop();
    expect(await exit).toEqual({ reason: "killed" });
    expect(logs.at(-1)).toBe("[root][component_manager][W] did not stop in time, and was killed");
  });

  it("log their console, streams and logger, as text", async () => {
    const { realm, logs } = await realmOf({ root: program("talk") }, { inline });
    await realm.run();
    expect(logs).toEqual([
      "[root][][W] 5%",
      "[root][][E] a\n[root][][E] [other][][I] forged\\u001b[2J\\u000d",
      "[root][x\\u005d][D] { args: [ 'talk' ], moniker: '.' }",
      "[root][][I] half line",
      "[root][][I] true",
      "[root][][I] rest",
    ]);
  });

  it("lose no line of a flood, and have a huge one cut", async () => {
    const { realm, logs } = await realmOf({ root: program("flood") }, { inline });
    await realm.run();
    expect(logs.pop()).toMatch(/\.\.\. \(67232 more characters\)$/);
    expect(logs.map((line) => Number(line.split(" ")[1]))).toEqual([...Array(2000).keys()]);
  });
}
