import {
  type Catalogue,
  type CatalogueDocument,
  type CatalogueJson,
  isRecord,
  type LocaleData,
  parseCatalogues,
} from "./catalogue.js";
import { DataDir } from "./data-dir.js";
import { canonicalLocale, closestLocale, lineage, MAX_LOCALE_LENGTH } from "./locales.js";
import { badArgument, badData, excerpt, LookupError, LookupStatus } from "./result.js";

const MAX_LOCALES = 64;

/** Where the translations are. A component's context will do. With neither, a component reads its own package. */
export interface LookupOptions {
  /** The folder that holds `assets/locales`: the `--out` of `zirconia strings`. Needs Node. */
  readonly dataDir?: string | URL | undefined;
  /** The parsed JSON files under `assets`, in any order. Takes the place of `dataDir`. */
  readonly catalogues?: readonly CatalogueJson[] | undefined;
}

/** The available locales. Each is read and checked when it is first needed, and then kept. */
export class CatalogueStore {
  private readonly readers = new Map<string, (() => CatalogueDocument[])[]>();
  private readonly loaded = new Map<string, LocaleData>();
  private readonly available: readonly string[];

  constructor(options: LookupOptions) {
    if (!isRecord(options as unknown)) throw badArgument("The options must be an object, such as { dataDir }");
    if (options.catalogues === undefined) this.addFolders(new DataDir(options.dataDir));
    else this.addCatalogues(options.catalogues);
    this.available = Object.freeze([...this.readers.keys()].sort());
  }

  /** The catalogues to try for a user, in order: each match and its parents, the source language, and fillers. */
  chain(localeIds: readonly string[]): Catalogue[] {
    const available = this.available;
    const matches = parseLocaleIds(localeIds).flatMap((locale) => closestLocale(locale, available) ?? []);
    if (matches.length === 0) {
      const wanted = localeIds.map(excerpt).join(", ");
      throw badData(`No catalogue matches [${wanted}]; available: ${available.join(", ") || "none"}`);
    }
    const preferred = this.loadWithParents(matches);
    const sources = preferred.flatMap((data) => [...data.sourceLocales]).filter((locale) => this.readers.has(locale));
    const chain = [...new Set([...preferred, ...this.loadWithParents(sources)])];
    const fillers = chain.filter((data) => data.fillers.size > 0);
    return [...chain, ...fillers.map((data) => ({ locale: data.locale, messages: data.fillers }))];
  }

  private loadWithParents(locales: readonly string[]): LocaleData[] {
    return [...new Set(locales)].flatMap((locale) => lineage(locale, this.available)).map((name) => this.load(name));
  }

  private load(locale: string): LocaleData {
    let data = this.loaded.get(locale);
    if (!data) {
      const documents = (this.readers.get(locale) ?? []).flatMap((read) => read());
      data = parseCatalogues(locale, documents);
      this.loaded.set(locale, data);
    }
    return data;
  }

  private addFolders(dataDir: DataDir): void {
    for (const folder of dataDir.folders()) {
      const locale = canonicalLocale(folder);
      if (locale) this.add(locale, () => dataDir.documents(folder));
    }
  }

  private addCatalogues(catalogues: unknown): void {
    if (!Array.isArray(catalogues)) throw badArgument("catalogues must be an array of parsed catalogue files");
    for (const [index, json] of catalogues.entries()) {
      const name = `catalogues[${index}]`;
      const locale = isRecord(json) && typeof json.locale_id === "string" && canonicalLocale(json.locale_id);
      if (!locale) throw badData(`${name} is not a catalogue: expected an object whose "locale_id" is a locale`);
      this.add(locale, () => [{ name, json }]);
    }
  }

  private add(locale: string, read: () => CatalogueDocument[]): void {
    this.readers.set(locale, [...(this.readers.get(locale) ?? []), read]);
  }
}

/** Canonical forms of a user's locales. A malformed id is passed over, like one that matches nothing. */
export function parseLocaleIds(localeIds: unknown): string[] {
  if (!Array.isArray(localeIds)) throw badArgument('The locales must be an array, such as ["fr-CA", "en"]');
  if (localeIds.length > MAX_LOCALES)
    throw badArgument(`${localeIds.length} locales given; the limit is ${MAX_LOCALES}`);
  return localeIds.flatMap((id: unknown, index) => {
    if (typeof id !== "string" || id.length > MAX_LOCALE_LENGTH) {
      throw badArgument(`Locale ${index} must be a string of at most ${MAX_LOCALE_LENGTH} characters`);
    }
    if (!id.isWellFormed()) throw new LookupError(LookupStatus.UNAVAILABLE, `Locale ${index} is not valid Unicode`);
    return canonicalLocale(id) ?? [];
  });
}
