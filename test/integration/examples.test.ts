import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, it } from "vitest";

const connection = ["Incoming connection for fuchsia.examples.Echo", "Got response: hello", "Got event: hi"];

it.each([
  ["echo-script", ["Running echo server", ...connection, ...connection]],
  ["pipelining", ["not pipelined: hello", "pipelined: hello"]],
  [
    "echo-service",
    [
      "default/regularEcho: hello",
      "default/reversedEcho: olleh",
      "loud/regularEcho: HELLO",
      "loud/reversedEcho: OLLEH",
    ],
  ],
  [
    "key-value-store",
    [
      "Stored pear",
      "Stored apple",
      "Stored quince",
      "Refused a second apple",
      "Found a ripe pear",
      "No plum",
      "Page: apple, pear",
      "Page: quince",
    ],
  ],
])("examples/%s prints its lines and exits by itself", async (name, lines) => {
  const cwd = fileURLToPath(new URL("../..", import.meta.url));
  const args = ["--conditions=zirconia-source", "--import=tsx", `examples/${name}/main.ts`];
  const output = await promisify(execFile)(process.execPath, args, { cwd, timeout: 50_000 });
  expect(output).toEqual({ stdout: `${lines.join("\n")}\n`, stderr: "" });
});
