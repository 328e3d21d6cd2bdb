// The runs that wait on real time, load TypeScript or start many threads.
import { readFileSync } from "node:fs";
import { describe, expect, it, onTestFinished } from "vitest";
import { packageWith, program } from "../component/realm/support.js";
import { expectStallToEnd, printed, TUTORIAL } from "./realms.js";
import { startCli } from "./run-cli.js";

describe("run", () => {
  it("prints the tutorial's lines for npm start", async () => {
    const [, args] = JSON.parse(readFileSync("package.json", "utf8")).scripts.start.split("src/cli/main.ts ");
    expect(await startCli(args.split(" ")).exited).toEqual({ code: 0, stdout: TUTORIAL, stderr: "" });
  });

  it("ends at a second Ctrl-C", async () => {
    const cli = startCli(["run", packageWith({ root: program("stubborn") }), "--stop-timeout", "600000"]);
    await printed(cli, "up");
    cli.child.kill("SIGINT");
    await printed(cli, "Waiting for components to stop");
    cli.child.kill("SIGINT");
    expect((await cli.exited).code).toBe(130);
  });

  it("can be terminated while an inline component spins", async () => {
    const files = { "spin.mjs": 'export default () => { console.log("spinning"); for (;;); };' };
    const cli = startCli(["run", packageWith({ root: { program: { module: "spin.mjs" } } }, files), "--inline"]);
    onTestFinished(() => void cli.child.kill("SIGKILL"));
    await printed(cli, "spinning");
    cli.child.kill("SIGTERM");
    await cli.exited;
    expect(cli.child.signalCode).toBe("SIGTERM");
  });

  it("ends each client on a thread in its own way when nothing can run any more", () => expectStallToEnd([]));
});
