import { match } from "@formatjs/intl-localematcher";
import { canonicalLocale, languageOf, spelledLocale } from "../locale/index.js";

export const MAX_LOCALE_LENGTH = 255;

/** Locales that CLDR puts between a language and some of its regions. */
const REGIONAL_PARENTS = new Map([
  ["en", "en-001"],
  ["es", "es-419"],
  ["pt", "pt-PT"],
  ["zh", "zh-Hant-HK"],
]);

/** The BCP 47 tag in a locale id as people write them (`EN_us`, `iw`, `fr_FR.UTF-8`), if it is one. Aliases stay. */
export function parseLocale(id: string): string | undefined {
  if (id.length > MAX_LOCALE_LENGTH) return undefined;
  const tag = id
    .trim()
    .replace(/[.@].*/s, "")
    .replaceAll("_", "-");
  // Extensions never choose a catalogue, and ICU allows some that Intl refuses, such as -u-ca-gregorian.
  const [main = "", ...privateUse] = tag.split(/-x-/i);
  const plain = [main.replace(/-[a-z\d]-[a-z\d-]+$/i, ""), ...privateUse].join("-x-");
  return canonicalLocale(plain) && spelledLocale(plain);
}

/** Matches users' locales to those of the catalogues. */
export class LocaleMatcher {
  private readonly canonical: readonly string[];
  /** Locales such as `kmr` beside `ku`. CLDR would take each for the other, so they match only by their spelling. */
  private readonly aliases: readonly string[];

  /** `available` are the names that `localeNamer` gives. */
  constructor(available: readonly string[]) {
    this.canonical = available.filter((name) => canonicalLocale(name) === name);
    this.aliases = available.filter((name) => canonicalLocale(name) !== name);
  }

  /** The match of each locale that has one, in order; but those in a listed language before those in a related one. */
  matches(wanted: readonly string[]): string[] {
    const listed: string[] = [];
    const related: string[] = [];
    for (const spelling of wanted) {
      const locale = canonicalLocale(spelling) ?? spelling;
      const found = this.alias(spelling) ?? closestLocale(locale, this.canonical);
      if (found) (writtenLanguage(found) === writtenLanguage(locale) ? listed : related).push(found);
    }
    return [...listed, ...related];
  }

  /** One of the available locales, and then its available ancestors. */
  withAncestors(name: string): string[] {
    if (!this.aliases.includes(name)) return lineage(name, this.canonical);
    return truncations(name).filter((each) => this.aliases.includes(each) || this.canonical.includes(each));
  }

  private alias(spelling: string): string | undefined {
    const language = languageOf(spelling);
    const exact = truncations(spelling).find((each) => this.aliases.includes(each));
    if (exact || canonicalLocale(language) === language) return exact;
    return this.aliases.find((name) => languageOf(name) === language);
  }
}

/** `kmr-Latn-TR`, `kmr-Latn` and `kmr`. */
function truncations(locale: string): string[] {
  const subtags = locale.split("-");
  return subtags.map((_, dropped) => subtags.slice(0, subtags.length - dropped).join("-"));
}

/** A locale's language, where Bokmål and Nynorsk both count as Norwegian. */
function writtenLanguage(locale: string): string {
  return languageOf(canonicalLocale(locale) ?? locale).replace(/^n[bn]$/, "no");
}

/** The available locale nearest to `wanted` by CLDR language distance, if any is near enough. */
function closestLocale(wanted: string, available: readonly string[]): string | undefined {
  return available.includes(wanted) ? wanted : match([wanted], available, "") || undefined;
}

/** `locale` and then its ancestors, as far as they are available. Never crosses scripts: zh-TW does not lead to zh. */
function lineage(locale: string, available: readonly string[]): string[] {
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

function maximize(locale: string): string {
  return new Intl.Locale(locale).maximize().toString();
}
