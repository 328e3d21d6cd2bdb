// Which files make up a source and its translations.

import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { attempt, FileError } from "../files/index.js";
import { canonicalLocale, languageOf, localeNamer } from "../locale/index.js";
import type { TextRules } from "./resources/text.js";

/** One strings file, or the XML files of one Android folder. */
export interface FileSet {
  /** The file that is named like the source, if it is there. */
  readonly main: string | undefined;
  /** The folder's other XML files, which may well hold no text. */
  readonly others: readonly string[];
  /** The rules that its place in the layout calls for. */
  readonly rules: TextRules;
  /** The 29 of `values-de-v29`, or else 0. */
  readonly apiLevel: number;
  /** Its locale as written; "" for the default folders `values` and `values-v29`. */
  readonly spelling: string;
}

export interface Layout {
  readonly sourceLocale: string;
  readonly source: FileSet;
  /** The folders such as `values-v29`, from the lowest level up. */
  readonly sourceLevels: readonly FileSet[];
  /** Among those of one locale, a later one overrides an earlier: by level, and then `values-he` after `values-iw`. */
  readonly translations: readonly (FileSet & { readonly locale: string })[];
  /** Those whose name is no locale, such as `values-night`. */
  readonly ignored: readonly FileSet[];
}

const ANDROID_FOLDER = /^values(?:-(?!v\d+$)(.+?))?(?:-v(\d+))?$/;
const USUAL_NAME = "strings.xml";

/** Finds the translations of `given`, which is a file or the folder of a layout. */
export function findLayout(given: string, sourceSpelling: string): Layout {
  const path = isFolder(given) ? sourceInFolder(given, sourceSpelling) : given;
  if (path === given) attempt("read", path, () => statSync(path));
  const name = basename(path);
  const folder = basename(dirname(resolve(path)));
  const isAndroid = ANDROID_FOLDER.test(folder);
  const source = isAndroid ? androidSet(dirname(path), name, "", 0) : singleFile(path, "");

  const inLocaleFolder = isAndroid || isSourceLanguage(folder, sourceSpelling);
  const root = inLocaleFolder ? join(dirname(path), "..") : dirname(path);
  const prefix = `${stemOf(name, sourceSpelling)}_`;
  const sets: FileSet[] = [];
  for (const entry of list(root)) {
    const place = join(root, entry);
    if (resolve(place) === resolve(inLocaleFolder ? dirname(path) : path)) continue;
    const [isValues, qualifiers, level = 0] = ANDROID_FOLDER.exec(entry) ?? [];
    if (isValues && isFolder(place)) {
      const spelling = qualifiers ? fromQualifiers(qualifiers) : folder === "values" ? "" : entry;
      sets.push(androidSet(place, name, spelling, Number(level)));
    } else if (existsSync(join(place, name))) {
      sets.push(singleFile(join(place, name), entry));
    } else if (!isAndroid && entry.startsWith(prefix) && entry.endsWith(".xml")) {
      sets.push(singleFile(place, entry.slice(prefix.length, -4) || entry));
    }
  }

  const isCanonical = ({ spelling }: FileSet): number => Number(canonicalLocale(spelling) === spelling);
  sets.sort((a, b) => a.apiLevel - b.apiLevel || isCanonical(a) - isCanonical(b));
  const translations = sets.filter(({ spelling, rules }) => isLocale(spelling, rules));
  const nameOf = localeNamer([sourceSpelling, ...translations.map(({ spelling }) => spelling)]);
  return {
    sourceLocale: nameOf(sourceSpelling),
    source,
    sourceLevels: sets.filter(({ spelling }) => spelling === ""),
    translations: translations.map((set) => ({ ...set, locale: nameOf(set.spelling) })),
    ignored: sets.filter((set) => set.spelling !== "" && !translations.includes(set)),
  };
}

function singleFile(path: string, spelling: string): FileSet {
  return { main: path, others: [], rules: "fuchsia", apiLevel: 0, spelling };
}

/** A source with a name of its own stands for that file alone, so that each file of a folder can be a library. */
function androidSet(folder: string, name: string, spelling: string, apiLevel: number): FileSet {
  const main = existsSync(join(folder, name)) ? join(folder, name) : undefined;
  const others = name === USUAL_NAME ? xmlFiles(folder).filter((path) => path !== main) : [];
  return { main, others, rules: "android", apiLevel, spelling };
}

/** Android's build tools skip hidden files, as editors leave them. */
function xmlFiles(folder: string): string[] {
  const names = isFolder(folder) ? list(folder).filter((name) => /^[^.].*\.xml$/.test(name)) : [];
  return names.map((name) => join(folder, name)).filter((path) => !isFolder(path));
}

/** In an Android folder with XML files, the path that it gives need not exist. */
function sourceInFolder(folder: string, spelling: string): string {
  const locale = canonicalLocale(spelling);
  const android = [USUAL_NAME, `values/${USUAL_NAME}`, `res/values/${USUAL_NAME}`];
  const places = [...android, `strings_${locale}.xml`, `${locale}/${USUAL_NAME}`];
  const paths = places.map((place) => join(folder, place));
  const hasValues = (path: string): boolean =>
    basename(dirname(resolve(path))) === "values" && xmlFiles(dirname(path)).length > 0;
  const path = paths.find(existsSync) ?? paths.slice(0, android.length).find(hasValues);
  if (!path) throw new FileError(folder, `the folder has none of ${places.join(", ")}`);
  return path;
}

/** "strings" for strings.xml, and also for strings_en.xml when the source is English. */
function stemOf(name: string, sourceSpelling: string): string {
  const parts = name.replace(/\.xml$/i, "").split("_");
  const suffix = parts.findIndex((_, at) => at > 0 && isSourceLanguage(parts.slice(at).join("-"), sourceSpelling));
  return (suffix < 0 ? parts : parts.slice(0, suffix)).join("_");
}

function isSourceLanguage(spelling: string, sourceSpelling: string): boolean {
  const language = (id: string): string => languageOf(canonicalLocale(id) ?? "");
  return isLocale(spelling, "fuchsia") && language(spelling) === language(sourceSpelling);
}

/** "pt-BR" for "pt-rBR", and "sr-Latn" for "b+sr+Latn". Other qualifiers are left to fail as a locale. */
function fromQualifiers(qualifiers: string): string {
  if (/^b(\+[a-z\d]+)+$/i.test(qualifiers)) return qualifiers.slice(2).replaceAll("+", "-");
  const [, language, region] = /^([a-z]{2,3})(?:-r?([a-z]{2}|\d{3}))?$/i.exec(qualifiers) ?? [];
  // "car" is a UI mode before it is the Carib language, and "fr-land" would pass for French in the script Land.
  if (!language || language === "car") return `values-${qualifiers}`;
  return region ? `${language}-${region}` : language;
}

/** Any word of three letters is a well-formed locale, so folders such as "old" and "gen" are told apart by CLDR. */
function isLocale(spelling: string, rules: TextRules): boolean {
  const language = languageOf(canonicalLocale(spelling) ?? "");
  if (!language || language.length > 3) return false;
  if (rules === "android" || language === "und") return true;
  return new Intl.DisplayNames("en", { type: "language", fallback: "none" }).of(language) !== undefined;
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

function list(folder: string): string[] {
  return attempt("read", folder, () => readdirSync(folder).sort());
}
