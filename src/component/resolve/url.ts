import { quote } from "../../text/index.js";
import { isRelativePath } from "../manifest/index.js";
import { ResolveError } from "./resolve-error.js";

/** A component URL taken apart. `resource` is the manifest's path in the package, as in `meta/x.cm`. */
export type ComponentUrl =
  | { readonly type: "absolute"; readonly packageName: string; readonly resource: string }
  /** `prefix` is what stands before the "#": nothing for the same package, or a subpackage. */
  | { readonly type: "relative"; readonly prefix: string; readonly resource: string };

/** Whether `name` can name a package, and so one folder. */
export function isPackageName(name: string): boolean {
  return /^[\w.-]{1,255}$/.test(name) && isRelativePath(name);
}

/** Parses a component URL. The repository, variant and hash of a package are accepted and play no part. */
export function parseUrl(url: string): ComponentUrl {
  const invalid = (cause: string): ResolveError => new ResolveError("invalid-url", `${quote(url)} ${cause}`);
  const scheme = /^([a-z][a-z\d+.-]*):\/\//i.exec(url)?.[1];
  if (scheme !== undefined && scheme.toLowerCase() !== "fuchsia-pkg") {
    throw new ResolveError("unsupported", `${quote(url)} has the scheme "${scheme}"; only fuchsia-pkg is resolved`);
  }
  const hash = url.indexOf("#");
  if (hash < 0) throw invalid('names no manifest; end it with something like "#meta/name.cm"');
  let resource: string;
  try {
    resource = decodeURIComponent(url.slice(hash + 1));
  } catch {
    throw invalid("has a malformed % escape");
  }
  if (!isRelativePath(resource) || resource.includes("\\")) {
    throw invalid('must name a path inside the package after the "#", with no empty, "." or ".." part');
  }
  if (!/\.cm[lx]?$/.test(resource)) throw invalid("must end in .cm, .cml or .cmx");

  const prefix = url.slice(0, hash);
  if (scheme === undefined) return { type: "relative", prefix, resource };
  const packageName = /^[^/]+\/\/[^/]+\/([^/?]+)(?:\/\w+)?(?:\?hash=\w+)?$/.exec(prefix)?.[1] ?? "";
  if (!isPackageName(packageName)) throw invalid("must have the form fuchsia-pkg://HOST/PACKAGE#meta/NAME.cm");
  return { type: "absolute", packageName, resource };
}
