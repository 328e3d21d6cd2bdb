import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { followSteps } from "../../scripts/docs/follow.js";
import { outputMatches, readSteps } from "../../scripts/docs/steps.js";
import { tempFolder } from "../files/temp-folder.js";

const block = (mark: string, text: string) => `<!-- ${mark} -->\n\`\`\`\n${text}\n\`\`\`\n\n`;

function follow(...blocks: string[]) {
  const at = tempFolder();
  followSteps(readSteps(blocks.join(""), "page.md"), at(), "/packed here.tgz");
  return at;
}

test("files are written and commands run in order, in the folder that the last command ended in", () => {
  const at = follow(
    block("run", "mkdir app\ncd app"),
    block("file: src/a.txt", "one").replace("-->", "-->\n"),
    block("skip: it would fail", "false"),
    block("run: fails", "cat src/a.txt\necho two >&2\nfalse\necho three"),
    block("output", "one\ntwo"),
  );
  expect(readFileSync(at("app/src/a.txt"), "utf8")).toBe("one\n");
});

test.each(["../zirconia-1.0.0.tgz", "git+https://example.com/zirconia.git"])("%s stands for the tarball", (spec) => {
  const at = follow(block("run", `npm() { echo "$2" | tee spec; }\nnpm install ${spec}`), block("output", "..."));
  expect(readFileSync(at("spec"), "utf8")).toBe("/packed here.tgz\n");
});

test.each([
  ["page.md:2: failed", [block("run", "false\necho a"), block("output", "a")], /page.md:2: this failed/],
  ["succeeded", [block("run: fails", "echo a"), block("output", "a")], /must fail/],
  ["other output", [block("run", "echo b"), block("output", "a")], /not as stated/],
  ["an unmarked block", ["text\n```\na\n```"], /page.md:2: the line above/],
  ["a misspelt mark", [block("rnu", "a")], /must be a mark/],
  ["stray output", [block("file: a", "a"), block("output", "a")], /follows no run/],
  ["no output", [block("run", "true")], /nothing to check/],
  ["an open block", ["<!-- run -->\n```\na"], /does not end/],
])("a page is refused: %s", (_, blocks, message) => {
  expect(() => follow(...blocks)).toThrow(message);
});

test.each([
  ["a\n...\nz", "a\nb\nc\nz", true],
  ["a\n...\nz", "a\nz", true],
  ["took ... ms", "took 12 ms", true],
  ["a ... z", "a b\nc z", false],
  ["[a].", "ab", false],
  ["a", "a\nb", false],
  ["b", "a\nb", false],
])("%j against %j: %s", (stated, actual, matches) => {
  expect(outputMatches(stated, actual)).toBe(matches);
});
