// kept/ is a storage folder in version 1 of the layout. Never edit it: if this test fails, users lose their data.
import { cpSync } from "node:fs";
import { expect, it } from "vitest";
import { Loop } from "zirconia";
import { Storage } from "../../../src/component/storage/index.js";
import { storageNamespace, temporaryFolder, text } from "../../vfs/support.js";

it.each([
  [".", undefined, "data", "note", "of the root"],
  ["app", ".", "data", "notes/first", "of app"],
  ["app", ".", "cache", "note", "cached by app"],
  ["App", ".", "data", "note", "of App"],
  ["core/jobs:job-1.a", "core", "data", "note", "of a dynamic child"],
  [`${"a-long-name/".repeat(5)}leaf`, ".", "data", "note", "of a deep child"],
])("finds what %s stored with %s's %s", async (moniker, provider, name, path, content) => {
  const directory = temporaryFolder();
  cpSync(new URL("kept", import.meta.url), directory, { recursive: true });
  const storage = new Storage({ directory, loop: Loop.default });
  const bytes = await storageNamespace(storage, { moniker, provider, name }).readFile(`/data/${path}`);
  storage.close();
  expect(text(bytes).trimEnd()).toBe(content);
});
