import { match } from "@formatjs/intl-localematcher";

export const MAX_LOCALE_LENGTH = 255;

/** Locales that CLDR puts between a language and some of its regions. */
const REGIONAL_PARENTS = new Map([
  ["en", "en-001"],
  ["es", "es-419"],
  ["pt", "pt-PT"],
  ["zh", "zh-Hant-HK"],
]);

/** The canonical BCP 47 form of a locale id as people write them (`EN_us`, `iw`, `fr_FR.UTF-8`), if it is one. */
export function canonicalLocale(id: string): string | undefined {
  if (id.length > MAX_LOCALE_LENGTH) return undefined;
  const tag = id
    .trim()
    .replace(/[.@].*/s, "")
    .replaceAll("_", "-");
  // Extensions never choose a catalogue, and ICU allows some that Intl refuses, such as -u-ca-gregorian.
  const [main = "", ...privateUse] = tag.split(/-x-/i);
  try {
    return Intl.getCanonicalLocales([main.replace(/-[a-z\d]-[a-z\d-]+$/i, ""), ...privateUse].join("-x-"))[0];
  } catch {
    return undefined;
  }
}

/** The available locale nearest to `wanted` by CLDR language distance, if any is near enough. */
export function closestLocale(wanted: string, available: readonly string[]): string | undefined {
  return available.includes(wanted) ? wanted : match([wanted], available, "") || undefined;
}

/** `locale` and then its ancestors, as far as they are available. Never crosses scripts: zh-TW does not lead to zh. */
export function lineage(locale: string, available: readonly string[]): string[] {
  const found = new Set([locale]);
  for (const ancestor of ancestors(locale)) {
    // An ancestor may go by another name: zh-TW is zh-Hant, and fr-FR is fr.
    const full = maximize(ancestor);
    const language = languageOf(full);
    const names = available.filter((other) => languageOf(other) === language && maximize(other) === full);
    for (const name of names.sort((a, b) => a.length - b.length)) found.add(name);
  }
  return [...found];
}

function ancestors(locale: string): string[] {
  const { language, script, region, baseName } = new Intl.Locale(locale).maximize();
  if (languageOf(locale) === "und" || !script) return [];
  const root = `${language}-${script}`;
  const parent = REGIONAL_PARENTS.get(language);
  const regional = parent && descendsFrom(`${root}-${region}`, parent, root) ? [parent] : [];
  const macrolanguage = language === "nb" || language === "nn" ? ["no"] : [];
  return [baseName, `${root}-${region}`, ...regional, root, ...macrolanguage];
}

/** The matcher's data knows which regions group together, so no table of regions is kept here. */
function descendsFrom(locale: string, parent: string, root: string): boolean {
  return match([locale], [root, parent], "") === parent;
}

function languageOf(locale: string): string {
  return locale.replace(/-.*/, "");
}

function maximize(locale: string): string {
  return new Intl.Locale(locale).maximize().toString();
}
