import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { runNode } from "../support/programs.js";

const MISTAKES = "test/binding/types/mistakes.ts";
const FLAGS = "--pretty false --noEmit --strict --skipLibCheck --target es2022 --module nodenext".split(" ");

describe.each([
  ["typescript", ["--ignoreConfig"]],
  ["typescript-5", []],
])("%s", (compiler, flags) => {
  const compile = (file) => runNode([`node_modules/${compiler}/bin/tsc`, ...flags, ...FLAGS, file]);

  it("compiles right uses of protocols, and no wrong argument, missing method or wrong end", async () => {
    expect(await compile("test/binding/types/usage.ts")).toMatchObject({ stdout: "", code: 0 });
  });

  it("names each mistake in one short error", async () => {
    const errors = (await compile(MISTAKES)).stdout.trimEnd().split(/\n(?=\S)/);
    const expected = readFileSync(MISTAKES, "utf8")
      .split("\n")
      .flatMap((text, index) =>
        text.startsWith("// says: ") ? [[index + 2, expect.stringContaining(text.slice(9))]] : [],
      );
    expect(errors.map((error) => [Number(/\((\d+),/.exec(error)[1]), error])).toEqual(expected);
    expect(errors.filter((error) => error.includes("onfulfilled"))).toEqual([]);
  });
});
