import { Status, ZxError } from "../../channel/index.js";
import { quote, utf8Length } from "../../text/index.js";
import { fromUtf8 } from "../../wire/index.js";

const MAX_NAME_BYTES = 255;
const MAX_PATH_BYTES = 4095;

function isLongerThan(text: string, bytes: number): boolean {
  return text.length > bytes || utf8Length(text) > bytes;
}

/** A path in quotes, cut short if it is long. */
export function quotePath(path: string): string {
  return quote(path, 100);
}

/** Whether `path` fits the field of an Open request. It may still break the rules of `splitPath`. */
export function isEncodablePath(path: string): boolean {
  return typeof path === "string" && !isLongerThan(path, MAX_PATH_BYTES) && path.isWellFormed();
}

/**
 * The names along a path, by fuchsia.io's rules: "." and "/" mean the directory itself, and one slash may lead or
 * trail. No name is empty, "." or "..", so a path cannot leave its directory.
 */
export function splitPath(path: string): string[] {
  if (typeof path !== "string") throw new ZxError(Status.INVALID_ARGS, `a path must be a string, not ${typeof path}`);
  if (path === "." || path === "/") return [];
  const invalid = (status: number, why: string): ZxError => new ZxError(status, `the path ${quotePath(path)} ${why}`);
  if (isLongerThan(path, MAX_PATH_BYTES)) throw invalid(Status.BAD_PATH, `is over ${MAX_PATH_BYTES} bytes`);
  if (path.includes("\0") || !path.isWellFormed()) throw invalid(Status.INVALID_ARGS, "holds a NUL or lone surrogate");
  const names = path.slice(path.startsWith("/") ? 1 : 0, path.endsWith("/") ? -1 : undefined).split("/");
  for (const name of names) {
    if (name === "") throw invalid(Status.INVALID_ARGS, "has an empty name");
    if (name === "." || name === "..") throw invalid(Status.INVALID_ARGS, `may not contain "${name}"`);
    if (isLongerThan(name, MAX_NAME_BYTES)) throw invalid(Status.BAD_PATH, `has a name over ${MAX_NAME_BYTES} bytes`);
  }
  return names;
}

/** `path` below `base`. Neither is validated. */
export function joinPath(base: string, path: string): string {
  if (base === ".") return path;
  if (path === ".") return base;
  return `${base.endsWith("/") ? base : `${base}/`}${path.startsWith("/") ? path.slice(1) : path}`;
}

/** Returns `name`, or throws if it is not the name of one entry. `what` is such as "an instance". */
export function checkName(name: string, what: string): string {
  if (splitPath(name)[0] === name) return name;
  throw new ZxError(Status.INVALID_ARGS, `the name of ${what} must be one part of a path, not ${quotePath(name)}`);
}

/** Decodes an entry's name. If it is not UTF-8, each byte beyond ASCII becomes U+FFFD. */
export function decodeName(bytes: Uint8Array): string {
  return fromUtf8(bytes) ?? String.fromCharCode(...Array.from(bytes, (byte) => (byte < 0x80 ? byte : 0xfffd)));
}
