import { join } from "node:path";
import { quote } from "../../text/index.js";
import { existing, isInside } from "../manifest/index.js";
import { ResolveError } from "./resolve-error.js";

/**
 * The real path of a file or folder of a package, or undefined if there is none. `root` must be a real path.
 * Throws a `ResolveError` if `path` leads out of the package, by ".." or by a symbolic link.
 */
export function findInPackage(root: string, path: string, wanted: "file" | "folder"): string | undefined {
  const named = join(root, path);
  if (!isInside(root, named))
    throw new ResolveError("outside-package", `${quote(path)} is outside the package ${root}`);
  const real = existing(named, wanted);
  if (real === undefined || isInside(root, real)) return real;
  throw new ResolveError("outside-package", `${quote(path)} is a symbolic link that leads outside the package ${root}`);
}
