// Reads the files of a layout into one set of definitions for each locale.

import { dirname } from "node:path";
import { FileError, readBytes } from "../files/index.js";
import type { FileSet, Layout } from "./layout.js";
import type { Definition, Definitions } from "./locale-texts.js";
import { decodeXml } from "./resources/decode-xml.js";
import { mayHoldText, parseResources } from "./resources/parse-resources.js";
import { excerpt, type Warn } from "./resources/resource.js";
import type { TextRules } from "./resources/text.js";

export interface Translation {
  /** The first of its files, which stands for them all in messages. */
  readonly file: string;
  readonly definitions: Definitions;
}

export interface Translations {
  /** What the ids are made from. */
  readonly source: Translation;
  /** The source's texts, as higher API levels and a translation into the source's own locale reword them. */
  readonly reworded: Definitions;
  /** The other locales, in alphabetical order. */
  readonly others: ReadonlyMap<string, Translation>;
}

/** `rules` overrides those of the layout. Throws a FileError at the first error. */
export function readLayout(layout: Layout, rules: TextRules | undefined, warn: Warn): Translations {
  const read = (set: FileSet): Translation | undefined => readSet(set, rules ?? set.rules, warn);
  for (const { main, others, spelling } of layout.ignored) {
    const file = main ?? others.find((path) => mayHoldText(readBytes(path)));
    if (file) warn({ file }, `ignored: ${excerpt(spelling)} is not a locale`);
  }
  const base = read(layout.source);
  if (!base?.definitions.size) {
    const place = layout.source.main ?? dirname(layout.source.others[0] ?? "");
    throw new FileError(place, "there is no <string>, <plurals> or <string-array>");
  }
  const levels = [base, ...layout.sourceLevels.flatMap((set) => read(set) ?? [])].map((each) => each.definitions);

  const locales = new Map<string, Translation>();
  const seen = new Map<string, Translation>();
  for (const set of layout.translations) {
    const { locale, apiLevel } = set;
    const translation = read(set);
    if (!translation) continue;
    const sameLevel = seen.get(`${locale} ${apiLevel}`);
    if (sameLevel)
      warn(sameLevel, `merged with ${translation.file}, which is also ${locale} and wins where both have a name`);
    seen.set(`${locale} ${apiLevel}`, translation);
    const earlier = locales.get(locale);
    const file = earlier && !sameLevel ? earlier.file : translation.file;
    locales.set(locale, { file, definitions: merge(earlier?.definitions, translation.definitions) });
  }
  const reworded = merge(...levels, locales.get(layout.sourceLocale)?.definitions);
  locales.delete(layout.sourceLocale);
  // An id comes from the lowest level that has the name, so adding a level changes none.
  const definitions = merge(base.definitions, ...levels.toReversed());
  return {
    source: { file: base.file, definitions },
    reworded,
    others: new Map([...locales].sort(([a], [b]) => (a < b ? -1 : 1))),
  };
}

/** A later definition of a name wins. */
function merge(...all: (Definitions | undefined)[]): Definitions {
  return new Map(all.flatMap((definitions) => [...(definitions ?? [])]));
}

/** Gives undefined for a folder that has only other resources, such as dimensions. */
function readSet({ main, others }: FileSet, rules: TextRules, warn: Warn): Translation | undefined {
  const definitions = new Map<string, Definition>();
  let first = main;
  for (const file of main ? [main, ...others] : others) {
    const bytes = readBytes(file);
    if (file !== main && !mayHoldText(bytes)) continue;
    for (const [key, resource] of parseResources(decodeXml(bytes, file, warn), file, warn)) {
      const { name, kind, items, product } = resource;
      first ??= file;
      const earlier = definitions.get(key)?.resource;
      if (earlier?.product === product) {
        warn(resource, `ignored "${name}": it is already defined at ${earlier.file}:${earlier.line}`);
      } else if (!earlier || product === "default") {
        definitions.set(key, { resource, rules });
      }
      if (kind === "plurals" && !items.some((item) => item.quantity === "other")) {
        warn(resource, `"${name}" has no item for the quantity "other"`);
      }
    }
  }
  return first === undefined ? undefined : { file: first, definitions };
}
