import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { PROJECT_ROOT } from "../../scripts/project.js";
import { findFiles } from "../../src/files/index.js";
import { tempFolder } from "../files/temp-folder.js";

const proseOf = (page: string) => readFileSync(page, "utf8").replace(/^ *```[\s\S]*?^ *```/gm, "");

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page: string) {
  const anchors: string[] = [];
  for (const [, heading] of proseOf(page).matchAll(/^#+ (.*)/gm)) {
    const slug = heading
      .toLowerCase()
      .replace(/\]\(.*?\)|[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-");
    let anchor = slug;
    for (let repeat = 1; anchors.includes(anchor); repeat++) anchor = `${slug}-${repeat}`;
    anchors.push(anchor);
  }
  return anchors;
}

function brokenLinksOf(page: string) {
  const links = [
    ...proseOf(page)
      .replace(/`[^`\n]*`/g, "")
      .matchAll(/\]\(([^)\s]+)\)/g),
  ].map(([, link]) => link);
  return links.filter((link) => {
    if (/^[a-z]+:/.test(link)) return false;
    const [path, anchor] = link.split("#");
    const target = path === "" ? page : join(dirname(page), path);
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
}

const pages = findFiles(PROJECT_ROOT, (name) => name.endsWith(".md")).map((path) => relative(PROJECT_ROOT, path));

test.each(pages)("the links in %s lead somewhere", (page) => {
  expect(brokenLinksOf(join(PROJECT_ROOT, page))).toEqual([]);
});

test("a missing file or heading is found", () => {
  const at = tempFolder({
    "a.md":
      "# A\n[1](b.md#the-x-flag) [2](b.md#comment) [`3`](c.md) [4](#a) [5](#b) `[6](code)` [7](https://a.invalid)",
    "b.md": "## The `x` flag!\n```sh\n# comment\n```\n",
  });
  expect(brokenLinksOf(at("a.md"))).toEqual(["b.md#comment", "c.md", "#b"]);
});
