import { join, relative, resolve } from "node:path";
import { quote } from "../../text/index.js";
import { existing, type IncludeOptions, loadManifest, type Manifest, packageRootOf } from "../manifest/index.js";
import { manifestAdvice } from "./manifest-advice.js";
import { findInPackage } from "./package.js";
import { ResolveError } from "./resolve-error.js";
import { isPackageName, parseUrl } from "./url.js";

/** Where packages and shards are looked for. */
export interface ResolverOptions extends IncludeOptions {
  /** Folders that hold packages, searched in order for `fuchsia-pkg://HOST/NAME`. */
  readonly packagePaths?: readonly string[] | undefined;
}

/** A component whose manifest has been found and loaded. */
export interface ResolvedComponent {
  /** The real path of its package. */
  readonly packageRoot: string;
  readonly manifestPath: string;
  readonly manifest: Manifest;
}

/** Finds components by URL. It loads each manifest once, however many instances there are. */
export class Resolver {
  private readonly options: ResolverOptions;
  private readonly loaded = new Map<string, ResolvedComponent>();

  constructor(options: ResolverOptions = {}) {
    this.options = options;
  }

  /**
   * Resolves what a user names: a URL, a manifest's path, or `FOLDER#meta/x.cm`. Relative ones start at the
   * working folder. Throws a `ResolveError` or a `ManifestError`.
   */
  resolveRoot(urlOrPath: string): ResolvedComponent {
    const isFile = existing(sourceOf(urlOrPath), "file") !== undefined;
    if (isFile || !/#|:\/\//.test(urlOrPath)) {
      if (!isFile || /\.[cm]?[jt]s$/.test(urlOrPath)) {
        const message = `there is no manifest file at ${quote(urlOrPath)}; ${manifestAdvice(urlOrPath)}`;
        throw new ResolveError("not-found", message);
      }
      const root = packageRootOf(urlOrPath);
      return this.load(existing(root, "folder") ?? root, relative(root, resolve(urlOrPath)));
    }
    const url = parseUrl(urlOrPath);
    if (url.type === "absolute") return this.load(this.findPackage(url.packageName), url.resource);
    const root = existing(resolve(url.prefix), "folder");
    if (root === undefined && !isPackageName(url.prefix)) {
      throw new ResolveError("not-found", `there is no package folder at ${quote(url.prefix)}`);
    }
    return this.load(root ?? this.findPackage(url.prefix), url.resource);
  }

  /** Resolves the URL of a child whose parent is in the package `packageRoot`. Throws as `resolveRoot` does. */
  resolveChild(childUrl: string, packageRoot: string): ResolvedComponent {
    const url = parseUrl(childUrl);
    if (url.type === "absolute") return this.load(this.findPackage(url.packageName), url.resource);
    const root = existing(packageRoot, "folder") ?? packageRoot;
    if (url.prefix === "") return this.load(root, url.resource);
    if (!isPackageName(url.prefix)) {
      throw new ResolveError(
        "invalid-url",
        `${quote(childUrl)} must have a subpackage's name, or nothing, before the "#"`,
      );
    }
    const nested = findInPackage(root, `subpackages/${url.prefix}`, "folder");
    return this.load(nested ?? this.findPackage(url.prefix, [join(root, "subpackages")]), url.resource);
  }

  private findPackage(name: string, alreadySearched: readonly string[] = []): string {
    const { packagePaths = [] } = this.options;
    for (const folder of packagePaths) {
      const root = existing(join(folder, name), "folder");
      if (root !== undefined && existing(join(root, "meta"), "folder")) return root;
    }
    const searched = [...alreadySearched, ...packagePaths].join(", ") || "no folder";
    const cure = `put the folder that holds ${name}/meta on the package path`;
    throw new ResolveError("not-found", `cannot find the package "${name}" (searched ${searched}); ${cure}`);
  }

  private load(packageRoot: string, resource: string): ResolvedComponent {
    const source = sourceOf(resource);
    const key = `${packageRoot}\0${source}`;
    const known = this.loaded.get(key);
    if (known) return known;
    if (findInPackage(packageRoot, source, "file") === undefined) {
      throw new ResolveError(
        "not-found",
        `the package ${packageRoot} has no manifest ${quote(source)}; ${manifestAdvice(packageRoot)}`,
      );
    }
    const manifestPath = join(packageRoot, source);
    const component = { packageRoot, manifestPath, manifest: loadManifest(manifestPath, this.options) };
    this.loaded.set(key, component);
    return component;
  }
}

/** Fuchsia names compiled manifests, and we read their sources. */
function sourceOf(path: string): string {
  return path.replace(/\.cm$/, ".cml");
}
