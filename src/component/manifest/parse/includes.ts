// Reads a manifest and, depth first, every shard that it includes.
import { dirname, isAbsolute, join } from "node:path";
import { printable } from "../../../text/index.js";
import type { Diagnostics } from "../model/diagnostics.js";
import { LIMITS } from "../model/limits.js";
import { isCmx, type Place, placeOf } from "../model/places.js";
import type { Manifest } from "../model/types.js";
import { isFields, showValue } from "../model/values.js";
import { translateCmx } from "./cmx.js";
import { existing, isInside } from "./folders.js";
import { parseDocument, readSource } from "./json5.js";
import { checkDocument } from "./schema.js";
import { builtInShard } from "./shards.js";

/** Where a manifest's includes are looked for. */
export interface IncludeOptions {
  /** The folder that `//` stands for. By default it is the manifest's package. */
  readonly includeRoot?: string | undefined;
  /** The folders to search, in order, for any other include. They win over the built-in shards. */
  readonly includePaths?: readonly string[] | undefined;
}

interface Shard {
  readonly file: string;
  /** The real path, which is the same however the file is reached. */
  readonly identity: string;
  /** Only a built-in shard comes with its text. */
  readonly text?: string;
}

const holdsConfigValues = (section: unknown): boolean => section === "capabilities" || section === "use";

/** Collects the files of one manifest. */
export class DocumentReader {
  /** The manifest, then its shards. Each file is here once. */
  readonly documents: Manifest[] = [];
  private readonly options: IncludeOptions;
  private readonly packageRoot: string | undefined;
  private readonly diagnostics: Diagnostics;
  private readonly seen = new Set<string>();
  private readonly chain: Shard[] = [];
  private bytes = 0;

  constructor(options: IncludeOptions, packageRoot: string | undefined, diagnostics: Diagnostics) {
    this.options = options;
    this.packageRoot = packageRoot;
    this.diagnostics = diagnostics;
  }

  /** Adds a file and what it includes. */
  addFile(shard: Shard): void {
    const { file } = shard;
    this.seen.add(shard.identity);
    const text = shard.text ?? this.read(file);
    const value = text === undefined ? undefined : parseDocument(text, file, this.diagnostics, holdsConfigValues);
    if (value === undefined) {
      this.diagnostics.markIncomplete();
      return;
    }
    this.chain.push(shard);
    this.addValue(value, { file, line: 1 }, isCmx(file));
    this.chain.pop();
  }

  /** Adds a parsed document and what it includes. */
  addValue(value: unknown, start: Place, legacy = false): void {
    if (!isFields(value)) {
      this.fail(start, `a manifest must be an object, not ${showValue(value)}`);
      return;
    }
    const document = (legacy ? translateCmx : checkDocument)(value, this.diagnostics);
    this.documents.push(document);
    const { include = [] } = document;
    for (const [index, name] of include.entries()) this.include(name, placeOf(include, index));
  }

  private read(file: string): string | undefined {
    const text = readSource(file, this.diagnostics);
    this.bytes += Buffer.byteLength(text ?? "");
    if (text === undefined || this.bytes <= LIMITS.bytes) return text;
    return this.fail({ file }, `the manifest and its shards are larger than ${LIMITS.bytes / 2 ** 20} MiB together`);
  }

  private include(name: string, place: Place): void {
    const shard = this.find(name, place);
    if (!shard) return;
    const loopStart = this.chain.findIndex(({ identity }) => identity === shard.identity);
    if (loopStart >= 0) {
      const files = [...this.chain.slice(loopStart), shard].map(({ file }) => printable(file));
      this.diagnostics.add(place, `include cycle: ${files.join(" -> ")}`);
    } else if (!this.seen.has(shard.identity)) {
      if (this.seen.size > LIMITS.includes) {
        this.fail(place, `the manifest includes more than ${LIMITS.includes} shards`);
        this.diagnostics.throwIfAny();
      }
      this.addFile(shard);
    }
  }

  private find(name: string, place: Place): Shard | undefined {
    const rooted = name.startsWith("//");
    const path = rooted ? name.slice(2) : name;
    if (isAbsolute(path) || !isInside("folder", join("folder", path))) {
      return this.fail(place, `the include ${showValue(name)} leads out of the folders that are searched`);
    }
    const { includeRoot, includePaths = [] } = this.options;
    const roots = includeRoot === undefined ? [] : [includeRoot];
    const given = rooted ? roots : [...includePaths, ...(isCmx(name) ? roots : [])];
    for (const folder of given) {
      const identity = existing(join(folder, path), "file");
      if (identity) return { file: join(folder, path), identity };
    }
    const builtIn = builtInShard(name);
    if (builtIn?.beforePackage) return builtIn;

    // The caller did not name these folders, so links in them may not lead out of the package.
    const root = this.packageRoot;
    const implied = root === undefined || (rooted && includeRoot) ? [] : rooted ? [root] : [dirname(place.file), root];
    for (const folder of implied) {
      const identity = existing(join(folder, path), "file");
      if (!identity || root === undefined) continue;
      if (isInside(existing(root, "folder") ?? root, identity)) return { file: join(folder, path), identity };
      return this.fail(
        place,
        `the include ${showValue(name)} leads out of the package; put its folder on the include path`,
      );
    }
    if (builtIn) return builtIn;
    const searched = [...new Set([...given, ...implied])].map(printable).join(", ") || "no folder";
    const advice = rooted ? "set the include root" : "put its folder on the include path";
    return this.fail(place, `cannot find the include ${showValue(name)} (searched ${searched}); ${advice}`);
  }

  private fail(place: Place, message: string): undefined {
    this.diagnostics.add(place, message);
    this.diagnostics.markIncomplete();
    return undefined;
  }
}
