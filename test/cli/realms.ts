import { fileURLToPath } from "node:url";
import { expect, vi } from "vitest";
import { children, client, ECHO, packageWith, server } from "../component/realm/support.js";
import { compiled } from "../support/programs.js";
import { startCli } from "./run-cli.js";

export const example = (path) => fileURLToPath(compiled(`examples/${path}`));
export const REALM = example("echo-realm/meta/echo_realm.cml");
export const TUTORIAL = `[echo_server][][I] Running echo server
[echo_server][][I] Incoming connection for fuchsia.examples.Echo
[echo_client][][I] Got response: hello
[echo_client][][I] Got event: hi
`;

export const printed = ({ output }, text) => vi.waitUntil(() => (output.stdout + output.stderr).includes(text), 50_000);

/** Runs a realm whose clients are each stuck in another way. */
export async function expectStallToEnd(mode) {
  const cases = {
    blocked: ["blocking", "silent"],
    unread: ["caller", "hoarder"],
    held: ["caller", "silent"],
    script: ["callbacks", "silent"],
    patient: ["caller", "late"],
  };
  const manifests = { root: { children: [], offer: [] } };
  for (const [name, [clientActor, serverActor]] of Object.entries(cases)) {
    if (!manifests[serverActor]) manifests.root.children.push(...children(serverActor));
    Object.assign(manifests, { [name]: client(clientActor), [serverActor]: server(serverActor) });
    manifests.root.children.push({ ...children(name)[0], startup: "eager" });
    manifests.root.offer.push({ protocol: ECHO, from: `#${serverActor}`, to: `#${name}` });
  }
  const { code, stdout, stderr } = await startCli(["run", packageWith(manifests), ...mode]).exited;
  expect(stdout).toMatch(/^\[blocked].*crashed: .*EchoString.*deadlock/im);
  expect(stdout).toMatch(/^\[unread].*crashed: .*EchoString.*deadlock/im);
  expect(stdout).toMatch(/^\[held].*can never finish: .*EchoString/m);
  expect(stdout).toMatch(/^\[script].*\[W] finished while .*EchoString/m);
  expect(stdout).toMatch(/^\[patient]\[]\[I] late$/m);
  const failed = ["blocked", "unread", "held"].map((name) => `error: ${name} failed; the log says why\n`);
  expect({ code, stderr }).toEqual({ code: 1, stderr: failed.join("") });
}
