import { existsSync, statSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { gzipSync } from "node:zlib";
import { createTar } from "nanotar";
import { findFiles, readBytes, readText } from "../../files/index.js";

/** What a new project needs of our package.json. */
export interface OwnManifest {
  readonly name: string;
  readonly version: string;
  readonly bin: Readonly<Record<string, string>>;
  readonly files: readonly string[];
  readonly engines: object;
  readonly dependencies: Readonly<Record<string, string>>;
  readonly devDependencies: Readonly<Record<string, string>>;
}

const ALWAYS_PACKED = ["README.md", "LICENSE"];
/** The most that the header of a tar entry holds. */
const MAX_NAME_BYTES = 100;

export function readOwnManifest(root: string): OwnManifest {
  return JSON.parse(readText(join(root, "package.json")));
}

/** The files below `root`/`folder`, as paths from `root` with forward slashes. */
export function listFiles(root: string, folder = ""): string[] {
  return findFiles(join(root, folder), () => true).map((path) => relative(root, path).replaceAll(sep, "/"));
}

/**
 * Packs the package at `root` as npm would. `npm pack` itself will not do: some versions run the `prepare` script
 * whatever they are told, and in an installed copy that removes dist/ and cannot build it again.
 */
export function packOwnPackage(root: string, manifest: OwnManifest): Uint8Array {
  const programs = Object.values(manifest.bin);
  if (!programs.every((path) => existsSync(join(root, path)))) {
    throw new Error(`the copy of Zirconia in ${root} is not built; run "npm run build" there first`);
  }
  const paths = [...ALWAYS_PACKED, ...manifest.files]
    .filter((path) => existsSync(join(root, path)))
    .flatMap((path) => (statSync(join(root, path)).isDirectory() ? listFiles(root, path) : path));
  const entries = paths.map((path) => {
    const name = `package/${path}`;
    if (Buffer.byteLength(name) > MAX_NAME_BYTES) throw new Error(`${join(root, path)}: the name is too long to pack`);
    return { name, data: readBytes(join(root, path)), attrs: { mode: programs.includes(path) ? "755" : "644" } };
  });
  // The scripts are for working on a checkout, and npm would ask the user to approve `prepare`.
  const packageJson = {
    name: "package/package.json",
    data: JSON.stringify({ ...manifest, scripts: undefined }, null, 2),
  };
  // A fixed time makes the same files give the same tarball.
  return gzipSync(createTar([packageJson, ...entries], { attrs: { mtime: Date.UTC(2000, 0) } }));
}

/** Whether `root` is a checkout whose sources have changed since it was built. */
export function isBuildStale(root: string, manifest: OwnManifest): boolean {
  if (!existsSync(join(root, "tsconfig.build.json"))) return false;
  const changedAt = (path: string): number => statSync(join(root, path)).mtimeMs;
  const builtAt = Math.min(...Object.values(manifest.bin).map(changedAt));
  return listFiles(root, "src").some((path) => changedAt(path) > builtAt);
}
