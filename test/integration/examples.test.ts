import { expect, it } from "vitest";
import { compiled, runNode } from "../support/programs.js";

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
  const output = await runNode([compiled(`examples/${name}/main.ts`)]);
  expect(output).toEqual({ code: 0, stdout: `${lines.join("\n")}\n`, stderr: "" });
});
