import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { compiled, runNode } from "../support/programs.js";

const digest = createHash("sha256")
  .update(new Uint8Array(8 << 20).fill(1))
  .digest("hex");

test.each([
  ["worker-hash/main.ts", ["25%", "50%", "75%", "100%", `SHA-256: ${digest}`, "Cancelled: AbortError"]],
  [
    "worker-pool/main.ts",
    [
      "78498 primes below 1000000, from 20 calls",
      "Refused: RangeError: the range from 9 to 1 runs backwards",
      "25 primes below 100",
    ],
  ],
  ["lint-rule/main.cjs", ['line 2: "retruns" is not in the dictionary.', 'line 2: "thier" is not in the dictionary.']],
])("examples/%s prints its lines and exits by itself", async (name, lines) => {
  expect(await runNode([compiled(`examples/${name}`)])).toEqual({
    code: 0,
    stdout: `${lines.join("\n")}\n`,
    stderr: "",
  });
});
