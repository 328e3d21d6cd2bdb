// The two places where configuration is written as text: a package's values file, and the command line.
import { Diagnostics, ManifestError } from "../model/diagnostics.js";
import type { ConfigType } from "../model/types.js";
import { type Fields, isFields, showValue } from "../model/values.js";
import { existing, isInside, packageRootOf } from "../parse/folders.js";
import { parseDocument, readSource } from "../parse/json5.js";

/** A value as it was typed on a command line. What it means depends on the type of its key. */
export class ConfigText {
  private readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  /** A string is taken as it stands, and any other type is JSON5. Invalid JSON5 stays text, and so fails its check. */
  parse({ type }: ConfigType): unknown {
    if (type === "string") return this.text;
    // The list gives a lone integer a parent, in which the parser can replace it with a bigint.
    const parsed = parseDocument(`[${this.text}\n]`, "", new Diagnostics(), () => true);
    return Array.isArray(parsed) && parsed.length === 1 ? parsed[0] : this.text;
  }
}

/** Where the values of a manifest's `config` block are kept: `meta/NAME.json5` for `meta/NAME.cml`. */
export function valuesFileOf(manifestPath: string): string {
  return `${manifestPath.replace(/\.cm[lx]?$/, "")}.json5`;
}

/** Reads the values file of a manifest, if it has one. `placeOf` knows the line of each key. Throws a `ManifestError`. */
export function readValuesFile(manifestPath: string): Fields {
  const file = valuesFileOf(manifestPath);
  const realPath = existing(file, "file");
  if (realPath === undefined) return {};
  const root = packageRootOf(manifestPath);
  if (!isInside(existing(root, "folder") ?? root, realPath)) {
    throw new ManifestError([{ file, message: "the values file is a link that leads out of the package" }]);
  }
  const diagnostics = new Diagnostics();
  const text = readSource(file, diagnostics);
  const values = text === undefined ? undefined : parseDocument(text, file, diagnostics, () => true);
  diagnostics.throwIfAny();
  if (isFields(values)) return values;
  throw new ManifestError([{ file, line: 1, message: `a values file must be an object, not ${showValue(values)}` }]);
}
