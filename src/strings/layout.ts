import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { FileError } from "../files/index.js";
import type { Warn } from "./resources/resource.js";
import type { TextRules } from "./resources/text.js";

export interface StringsFile {
  readonly path: string;
  readonly locale: string;
  /** The rules that its place in the layout calls for. */
  readonly rules: TextRules;
}

export interface Layout {
  readonly source: StringsFile;
  /** Where two have one locale, as values-iw and values-he do, the one with today's spelling comes last. */
  readonly translations: readonly StringsFile[];
}

const ANDROID_FOLDER = /^values(?:-(.+))?$/;

/** The canonical form of a locale such as `pt_br` or `iw`, if it is well formed. */
export function canonicalLocale(id: string): string | undefined {
  try {
    return Intl.getCanonicalLocales(id.replaceAll("_", "-"))[0];
  } catch {
    return undefined;
  }
}

/** Finds the translations of `source`, which is a file or the folder of a layout. */
export function findLayout(source: string, sourceLocale: string, warn: Warn): Layout {
  const path = isFolder(source) ? sourceInFolder(source, sourceLocale) : source;
  const name = basename(path);
  const folder = basename(dirname(resolve(path)));
  const isAndroid = ANDROID_FOLDER.test(folder);
  const inLocaleFolder = isAndroid || isSourceLanguage(folder, sourceLocale);
  const root = inLocaleFolder ? join(dirname(path), "..") : dirname(path);
  const prefix = `${stemOf(name, sourceLocale)}_`;

  const candidates: { path: string; spelling: string; rules: TextRules }[] = [];
  for (const entry of existsSync(path) ? list(root) : []) {
    const qualifiers = ANDROID_FOLDER.exec(entry)?.[1];
    const inner = join(root, entry, name);
    if (existsSync(inner)) {
      if (qualifiers) candidates.push({ path: inner, spelling: fromQualifiers(qualifiers), rules: "android" });
      else candidates.push({ path: inner, spelling: entry, rules: "fuchsia" });
    } else if (!isAndroid && entry.startsWith(prefix) && entry.endsWith(".xml")) {
      candidates.push({ path: join(root, entry), spelling: entry.slice(prefix.length, -4), rules: "fuchsia" });
    }
  }

  const outdated: StringsFile[] = [];
  const current: StringsFile[] = [];
  for (const { path: file, spelling, rules } of candidates) {
    if (resolve(file) === resolve(path)) continue;
    const locale = knownLocale(spelling, rules);
    if (locale) (locale === spelling ? current : outdated).push({ path: file, locale, rules });
    else warn({ file }, `ignored: "${spelling}" is not a locale`);
  }
  const rules = isAndroid ? "android" : "fuchsia";
  return { source: { path, locale: sourceLocale, rules }, translations: [...outdated, ...current] };
}

function sourceInFolder(folder: string, locale: string): string {
  const places = ["strings.xml", "values/strings.xml", "res/values/strings.xml"];
  places.push(`strings_${locale}.xml`, `${locale}/strings.xml`);
  const path = places.map((place) => join(folder, place)).find((place) => existsSync(place));
  if (!path) throw new FileError(folder, `the folder has none of ${places.join(", ")}`);
  return path;
}

/** "strings" for strings.xml, and also for strings_en.xml when the source is English. */
function stemOf(name: string, sourceLocale: string): string {
  const parts = name.replace(/\.xml$/i, "").split("_");
  const suffix = parts.findIndex((_, at) => at > 0 && isSourceLanguage(parts.slice(at).join("-"), sourceLocale));
  return (suffix < 0 ? parts : parts.slice(0, suffix)).join("_");
}

function isSourceLanguage(spelling: string, sourceLocale: string): boolean {
  return knownLocale(spelling, "fuchsia")?.split("-")[0] === sourceLocale.split("-")[0];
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
function knownLocale(spelling: string, rules: TextRules): string | undefined {
  const locale = canonicalLocale(spelling);
  const language = locale?.split("-")[0];
  if (!language || language.length > 3) return undefined;
  if (rules === "android" || language === "und") return locale;
  return new Intl.DisplayNames("en", { type: "language", fallback: "none" }).of(language) ? locale : undefined;
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

function list(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (cause) {
    throw new FileError(folder, `cannot look for translations: ${(cause as Error).message}`, { cause });
  }
}
