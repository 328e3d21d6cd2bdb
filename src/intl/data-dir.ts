import { isUrl } from "../channel/index.js";
import type { CatalogueDocument } from "./catalogue.js";
import { badArgument, badData, excerpt, LookupError } from "./result.js";

const MAX_FILE_BYTES = 64 * 1024 * 1024;

let findDataDir: (() => string | undefined) | undefined;

/** Says how to find the folder to read when `Lookup.create` is given no data. The component runner calls it. */
export function setDataDirFinder(finder: () => string | undefined): void {
  findDataDir = finder;
}

/** The stored catalogues of a data folder. Paths are made only from names found on disk, never from a locale id. */
export class DataDir {
  private readonly fs: typeof import("node:fs");
  private readonly path: typeof import("node:path");
  private readonly assets: string;

  constructor(dataDir: string | URL | undefined = findDataDir?.()) {
    if (dataDir === undefined) {
      const cure = `pass { dataDir } or { catalogues }, or in a component, write them to its package's "data" folder`;
      throw badData(`No translations to read: ${cure}`);
    }
    // Asked for here and not imported, so that bundlers for the browser find no Node module to resolve.
    const node = globalThis.process;
    if (!node?.getBuiltinModule) throw badData("There is no file system here: pass { catalogues }, not { dataDir }");
    this.fs = node.getBuiltinModule("node:fs");
    this.path = node.getBuiltinModule("node:path");
    if (isUrl(dataDir) && dataDir.protocol === "file:") {
      dataDir = node.getBuiltinModule("node:url").fileURLToPath(dataDir);
    }
    if (typeof dataDir !== "string") throw badArgument("dataDir must be a path or a file: URL");
    this.assets = this.path.resolve(dataDir, "assets");
  }

  /** The names of the folders in assets/locales. */
  folders(): string[] {
    const root = this.path.join(this.assets, "locales");
    const isFolder = (name: string): boolean =>
      this.fs.statSync(this.path.join(root, name), { throwIfNoEntry: false })?.isDirectory() ?? false;
    return reading(root, () => this.fs.readdirSync(root).filter(isFolder).sort());
  }

  /** Reads the files of one of `folders()`, and its plurals and arrays if it has any. */
  documents(folder: string): CatalogueDocument[] {
    const { join } = this.path;
    const root = join(this.assets, "locales", folder);
    const files = reading(root, () => this.fs.readdirSync(root))
      .filter((name) => name.endsWith(".json") && !name.startsWith("."))
      .sort()
      .map((name) => join(root, name));
    const extras = join(this.assets, "locale-extras", `${folder}.json`);
    if (this.fs.existsSync(extras)) files.push(extras);
    if (files.length === 0) throw badData(`${root} holds no .json catalogue`);
    return files.map((name) => ({ name, json: reading(name, () => this.readJson(name)) }));
  }

  private readJson(file: string): unknown {
    const stats = this.fs.statSync(file);
    if (!stats.isFile()) throw badData(`${file} is not a regular file`);
    if (stats.size > MAX_FILE_BYTES) throw badData(`${file} is larger than the limit of 64 MiB`);
    // jsdom has no global TextDecoder.
    const { TextDecoder } = process.getBuiltinModule("node:util");
    return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(this.fs.readFileSync(file)));
  }
}

function reading<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof LookupError) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "ENOENT") throw badData(`${path} does not exist; dataDir is the --out folder of "zirconia strings"`);
    throw badData(`Cannot read ${path}: ${excerpt(message)}`);
  }
}
