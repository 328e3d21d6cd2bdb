// How locales are named. `zirconia strings` stores catalogues under these names, and Lookup finds them by the same rules.

/** Android takes each of these old codes for the very same locale as the new one. */
const RENAMED_LANGUAGES: ReadonlyMap<string, string> = new Map([
  ["iw", "he"],
  ["in", "id"],
  ["ji", "yi"],
]);

/** CLDR's form of a locale such as `pt_br` or `kmr`, with aliases replaced, if it is well formed. */
export function canonicalLocale(id: string): string | undefined {
  try {
    return Intl.getCanonicalLocales(id.replaceAll("_", "-"))[0];
  } catch {
    return undefined;
  }
}

/** A locale with BCP 47's case and hyphens, and with its aliases kept. */
export function spelledLocale(id: string): string {
  const [language = "", ...rest] = id.toLowerCase().split(/[-_]/);
  const subtags = rest.map((subtag) => {
    if (subtag.length === 2) return subtag.toUpperCase();
    return /^[a-z]{4}$/.test(subtag) ? subtag.charAt(0).toUpperCase() + subtag.slice(1) : subtag;
  });
  return [RENAMED_LANGUAGES.get(language) ?? language, ...subtags].join("-");
}

export function languageOf(locale: string): string {
  return locale.replace(/-.*/, "");
}

/**
 * Gives a function that names each of a set of well-formed locales. A name is canonical, unless two locales would then
 * share it: `kmr` alone is stored as `ku`, but beside `ku` it stays `kmr`, and so does the `kmr` of `kmr-TR`.
 */
export function localeNamer(ids: readonly string[]): (id: string) => string {
  const spellings = [...new Set(ids.map(spelledLocale))].sort();
  const canonical = (spelling: string): string => canonicalLocale(spelling) ?? spelling;
  /** The spelling that gets each canonical name. */
  const owners = new Map<string, string>();
  for (const spelling of spellings) {
    const name = canonical(spelling);
    if (name === spelling || !owners.has(name)) owners.set(name, spelling);
  }
  const displaced = new Set(spellings.filter((spelling) => owners.get(canonical(spelling)) !== spelling));
  const languages = new Set([...displaced].map(languageOf).filter((language) => canonical(language) !== language));
  return (id) => {
    const spelling = spelledLocale(id);
    return displaced.has(spelling) || languages.has(languageOf(spelling)) ? spelling : canonical(spelling);
  };
}
