import { describe, expect, it } from "vitest";
import { children, client, ECHO, packageWith, pair, program, server } from "../component/realm/support.js";
import { example, expectStallToEnd, printed, REALM, TUTORIAL } from "./realms.js";
import { runCli, startCli } from "./run-cli.js";

describe("run", () => {
  it("runs an eager component once, and fails if one of those started did", async () => {
    const eager = children("a", "b").map((child) => ({ ...child, startup: "eager" }));
    const root = packageWith({ root: { children: eager }, a: program("fail"), b: program("talk") });
    const { code, stdout, stderr } = await runCli("run", root, "--start", "/a", "--start", "b");
    expect({ code, stderr }).toEqual({ code: 1, stderr: "error: a failed; the log says why\n" });
    expect(stdout.match(/crashed: RangeError|half line/g).sort()).toEqual(["crashed: RangeError", "half line"]);
  });

  it("refuses a wrong root, moniker or timeout", async () => {
    expect(await runCli("run", "none.cml")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("no manifest file"),
    });
    expect(await runCli("run", REALM, "--start", "echo_clint")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('did you mean "echo_client"?'),
    });
    expect(await runCli("run", REALM, "--stop-timeout", "soon")).toMatchObject({ code: 2 });
  });

  it("serves until Ctrl-C, and then stops its components in order", async () => {
    const root = { ...pair, children: pair.children.map((child) => ({ ...child, startup: "eager" })) };
    const cli = startCli(["run", packageWith({ root, server: server(), client: client("farewell") }), "--inline"]);
    await printed(cli, "The realm is running. Ctrl-C ends");
    cli.child.kill("SIGINT");
    expect(await cli.exited).toMatchObject({ code: 0, stdout: expect.stringMatching(/\[client].*server: hello\n$/) });
  });

  it("names a program that does not parse", async () => {
    const root = packageWith({ root: { program: { module: "bad.mjs" } } }, { "bad.mjs": "export default ( => {" });
    const { code, stdout } = await runCli("run", root);
    expect({ code, stdout }).toEqual({ code: 1, stdout: expect.stringMatching(/cannot load .*bad\.mjs/) });
  });

  it("prints once why the root or an eager child cannot start", async () => {
    const absent = { program: { runner: "elf", binary: "bin/none" } };
    const parent = { children: [{ ...children("absent")[0], startup: "eager" }] };
    for (const [root, ...flags] of [[absent], [absent, "--start", "."], [parent], [parent, "--start", "absent"]]) {
      const { code, stdout, stderr } = await runCli("run", packageWith({ root, absent }), ...flags);
      expect([code, (stdout + stderr).match(/bin\/none\.ts|error:/g)]).toEqual([1, ["bin/none.ts", "error:"]]);
    }
  });

  it("returns at once if nothing starts with the root", async () => {
    expect(await runCli("run", REALM)).toEqual({ code: 0, stdout: "", stderr: expect.stringContaining("--start") });
  });

  it("sets configuration from text, by the type of each key", async () => {
    const config = {
      name: { type: "string", max_size: 9 },
      sizes: { type: "vector", max_count: 2, element: { type: "bool" } },
    };
    const root = packageWith({ root: { ...program("config"), config } });
    const flags = ["--config", "name=a:b=[1]", "--config", "/:sizes=[true]"];
    expect(await runCli("run", root, ...flags)).toMatchObject({
      code: 0,
      stdout: "[root][][I] { name: 'a:b=[1]', sizes: [ true ] }\n",
    });
    expect(await runCli("run", root, "--config", "name")).toMatchObject({ code: 2 });
  });

  it("obeys a script in its shell", async () => {
    const cli = startCli(["run", REALM, "--shell", "--inline"]);
    const script = ["ls echo_client /svc", "ls echo_server /out", "run echo_client", "stop echo_server", "stop", "fly"];
    cli.child.stdin.end([...script, "destroy echo_client", "list", "destroy", "list"].join("\n"));
    const { code, stdout, stderr } = await cli.exited;
    const lines = stdout.trimEnd().split("\n");
    expect(lines.slice(0, 4)).toEqual([ECHO, "fuchsia.logger.LogSink", TUTORIAL.split("\n")[0], `svc/${ECHO}`]);
    expect(lines.slice(7).map((line) => line.split(/ +/, 2).join(" "))).toEqual([
      ". running",
      "echo_server stopped",
      "echo_client destroyed",
      "echo_client_blocking stopped",
    ]);
    expect(stderr).toMatch(/^error: usage: stop MONIKER\nerror: there is no command "fly"; .*\n$/);
    expect(code).toBe(1);
  });
});

it("ends each inline client in its own way when nothing can run any more", () => expectStallToEnd(["--inline"]));

describe("launch", () => {
  it("joins a client to a server", async () => {
    const urls = [example("echo-client/meta/echo_client.cml"), `${example("echo-server")}#meta/echo_server.cm`];
    expect(await runCli("launch", ...urls, ECHO)).toEqual({
      code: 0,
      stdout: TUTORIAL,
      stderr: "",
    });
  });

  it("gives its components storage, and the client configuration", async () => {
    const keeper = {
      ...program("files", "write /data/x"),
      use: [{ protocol: ECHO }, { storage: "data", path: "/data" }],
    };
    const root = packageWith({ root: { ...keeper, config: { loud: { type: "bool" } } }, server: server() });
    const urls = [root, root.replace("root.cml", "server.cml")];
    expect(await runCli("launch", ...urls, ECHO, "--config", "loud=true")).toEqual({
      code: 0,
      stdout: "[root][][I] written\n",
      stderr: "",
    });
  });

  it("corrects a protocol that is spelled as in FIDL", async () => {
    expect(await runCli("launch", "c.cml", "s.cml", "fuchsia.examples/Echo")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`write ${ECHO}, not`),
    });
  });

  it("reads .cmx manifests, and routes only the protocols that it is given", async () => {
    const cmx = (actor, services) => ({ program: { binary: "bin/actor", args: [actor] }, sandbox: { services } });
    const root = packageWith({}, { "meta/c.cmx": cmx("blocking", [ECHO]), "meta/s.cmx": cmx("server", []) });
    const launch = (protocol) =>
      runCli("launch", ...["c", "s"].map((name) => root.replace("root.cml", `${name}.cmx`)), protocol);
    expect(await launch(ECHO)).toMatchObject({ code: 0, stdout: expect.stringContaining("[c][][I] s: hello") });
    expect(await launch("Other")).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("does not offer"),
      stderr: expect.stringContaining(`does not use Other; name those it needs of: ${ECHO}`),
    });
  });
});
