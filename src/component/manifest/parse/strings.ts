// The kinds of string that CML knows: names, paths, references and URLs.

import { showValue } from "../model/values.js";
import { type Check, text } from "./checks.js";

/** Whether `value` can name a capability, child, collection or environment. */
export function isName(value: string, maxLength = 255): boolean {
  return value.length <= maxLength && /^\w[\w.-]*$/.test(value);
}

/** Whether `value` is a relative path with no empty, "." or ".." part. */
export function isRelativePath(value: string): boolean {
  const isSegment = (part: string): boolean => part.length <= 255 && !/^\.{0,2}$|\0/.test(part);
  return value.length < 4096 && value.split("/").every(isSegment);
}

function isReference(value: string): boolean {
  return value.startsWith("#") && isName(value.slice(1));
}

export const name: Check = text(
  'a name of up to 255 letters, digits, "_", "." and "-" that starts with neither "." nor "-"',
  isName,
);

export const reference: Check = text('a reference such as "#name"', isReference);

export const absolutePath: Check = text(
  'a path such as "/svc/name", with no empty, "." or ".." part',
  (value) => value.startsWith("/") && isRelativePath(value.slice(1)),
);

export const relativePath: Check = text(
  'a relative path with no empty or ".." part',
  (value) => value === "." || isRelativePath(value),
);

export const url: Check = text(
  'a component URL such as "#meta/name.cm" or "fuchsia-pkg://fuchsia.com/package#meta/name.cm"',
  (value) => value.length <= 4096 && /^(?:[a-z][a-z\d+.-]*:\/\/|[^#:]*#)\S+$/.test(value),
);

/** Accepts a `from`: one of `words`, a reference, or a path into a dictionary. */
export function source(...words: readonly string[]): Check {
  return text(`${words.map(showValue).join(", ")}, "#name" or a dictionary such as "parent/name"`, (value) => {
    return words.includes(value) || isReference(value) || isDictionaryPath(value);
  });
}

function isDictionaryPath(value: string): boolean {
  const [base = "", ...path] = value.split("/");
  const holdsDictionaries = ["parent", "self", "framework"].includes(base) || isReference(base);
  return holdsDictionaries && path.length > 0 && value.length < 4096 && path.every((part) => isName(part));
}

export const dictionaryPath: Check = text('a dictionary such as "parent/name"', isDictionaryPath);

const offerSource = source("parent", "self", "framework", "void");

/** Accepts the `from` of a dynamic offer, which may also be a dynamic sibling: `#collection:name`. */
export const dynamicSource: Check = (value, ...rest) =>
  offerSource(typeof value === "string" ? value.replace(/^(#[\w.-]+):\w[\w.-]*/, "$1") : value, ...rest);

export const offerTarget: Check = text(
  '"#name", "all" or a dictionary such as "self/name"',
  (value) => value === "all" || isReference(value) || (value.startsWith("self/") && isName(value.slice(5))),
);
