import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { Loop } from "zirconia";
import { ComponentNamespace, HostFolder } from "../../src/vfs/index.js";
import { own } from "../channel/support.js";

/** A folder with the given files, which is removed when the test ends. */
export function temporaryFolder(files: Record<string, string> = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "zirconia-test-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

/** A namespace with the writable /data and /other and the read-only /pkg. `files` have paths such as "data/note". */
export function hostNamespace(files: Record<string, string> = {}) {
  const folder = temporaryFolder(files);
  const at = (path: string) => join(folder, path);
  for (const name of ["data", "other", "pkg", "pending"]) mkdirSync(at(name), { recursive: true });
  const namespace = own(new ComponentNamespace());
  let count = 0;
  const writable = { loop: Loop.default, newPendingPath: () => at(`pending/${count++}`) };
  namespace.add("/data", new HostFolder(at("data"), writable));
  namespace.add("/other", new HostFolder(at("other"), writable));
  namespace.add("/pkg", new HostFolder(at("pkg"), { loop: Loop.default }));
  return { namespace, at, namesIn: (path: string) => readdirSync(at(path)).sort() };
}

/** A namespace whose /data is one component's storage. */
export function storageNamespace(storage, id) {
  const namespace = own(new ComponentNamespace());
  namespace.add("/data", { kind: "directory", open: (request) => storage.open(id, request) });
  return namespace;
}

export const text = (bytes: Uint8Array) => Buffer.from(bytes).toString();
