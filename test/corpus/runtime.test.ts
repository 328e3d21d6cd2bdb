// The runtime against modules that are generated from Fuchsia's own libraries.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { Binding, bindClient, createEndpoints, OutgoingDirectory } from "zirconia";
import { makeEcho } from "../../examples/echo-server/server.js";
import { PROJECT_ROOT } from "../../scripts/project.js";
import { readAll, settle, write } from "../binding/raw.js";
import { scratchFolder } from "../scratch.js";
import { corpusPath } from "./corpus.js";

const scratch = scratchFolder("runtime");
afterAll(() => rmSync(scratch, { recursive: true }));

async function generate(level, ...libraries) {
  const out = join(scratch, level);
  const cli = ["--conditions=zirconia-source", "--import=tsx", "src/cli/main.ts"];
  const sources = libraries.map((name) => corpusPath("sdk-today", name));
  execFileSync(process.execPath, [...cli, "gen", ...sources, "--available", `fuchsia:${level}`, "--out", out], {
    cwd: PROJECT_ROOT,
  });
  return await import(join(out, `${libraries[0]}.ts`));
}

const { Echo, EchoLauncher } = await generate("HEAD", "fuchsia.examples");

describe("fuchsia.examples", () => {
  it("answers EchoString with the exact bytes", async () => {
    const hello = "070000000200000116a6d9524e27b8750500000000000000ffffffffffffffff68656c6c6f000000";
    using outgoing = new OutgoingDirectory();
    outgoing.addProtocol(Echo, makeEcho());
    using end = outgoing.connectEnd(Echo, { path: "svc/fuchsia.examples.Echo" });
    write(end.channel, hello);
    await settle();
    expect(readAll(end.channel)).toEqual([hello]);
  });

  it("passes a server end through EchoLauncher", async () => {
    using outgoing = new OutgoingDirectory();
    outgoing.addProtocol(EchoLauncher, {
      getEchoPipelined: ({ echoPrefix, request }) =>
        new Binding(
          Echo,
          makeEcho((value) => echoPrefix + value),
        ).bind(request),
    });
    using launcher = outgoing.connect(EchoLauncher);
    const { clientEnd, serverEnd } = createEndpoints(Echo);
    launcher.getEchoPipelined({ echoPrefix: "> ", request: serverEnd });
    using echo = bindClient(Echo, clientEnd);
    expect(await echo.echoString({ value: "hello" })).toEqual({ response: "> hello" });
  });
});
