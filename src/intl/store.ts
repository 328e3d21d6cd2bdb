import { localeNamer } from "../locale/index.js";
import {
  type Catalogue,
  type CatalogueDocument,
  type CatalogueJson,
  isRecord,
  type LocaleData,
  parseCatalogues,
} from "./catalogue.js";
import { DataDir } from "./data-dir.js";
import { LocaleMatcher, MAX_LOCALE_LENGTH, parseLocale } from "./locales.js";
import { badArgument, badData, excerpt, LookupError, LookupStatus } from "./result.js";

const MAX_LOCALES = 64;

/** Where the translations are. A component's context will do. With neither, a component reads its own package. */
export interface LookupOptions {
  /** The folder that holds `assets/locales`: the `--out` of `zirconia strings`. Needs Node. */
  readonly dataDir?: string | URL | undefined;
  /** The parsed JSON files under `assets`, in any order. Takes the place of `dataDir`. */
  readonly catalogues?: readonly CatalogueJson[] | undefined;
}

/** The documents of one folder or catalogue, not yet read. */
interface Entry {
  readonly locale: string;
  read(): CatalogueDocument[];
}

/** The available locales. Each is read and checked when it is first needed, and then kept. */
export class CatalogueStore {
  private readonly entries = new Map<string, Entry[]>();
  private readonly loaded = new Map<string, LocaleData>();
  private readonly nameOf: (locale: string) => string;
  private readonly matcher: LocaleMatcher;

  constructor(options: LookupOptions) {
    if (!isRecord(options as unknown)) throw badArgument("The options must be an object, such as { dataDir }");
    const entries =
      options.catalogues === undefined
        ? folderEntries(new DataDir(options.dataDir))
        : catalogueEntries(options.catalogues);
    this.nameOf = localeNamer(entries.map(({ locale }) => locale));
    for (const entry of entries) {
      const name = this.nameOf(entry.locale);
      this.entries.set(name, [...(this.entries.get(name) ?? []), entry]);
    }
    this.matcher = new LocaleMatcher([...this.entries.keys()].sort());
  }

  /** The catalogues to try for a user, in order: each match and its parents, the source language, and fillers. */
  chain(localeIds: readonly string[]): Catalogue[] {
    const matches = this.matcher.matches(parseLocaleIds(localeIds));
    if (matches.length === 0) {
      const wanted = localeIds.map(excerpt).join(", ");
      throw badData(
        `No catalogue matches [${wanted}]; available: ${[...this.entries.keys()].sort().join(", ") || "none"}`,
      );
    }
    const preferred = this.loadWithParents(matches);
    const sources = preferred
      .flatMap((data) => [...data.sourceLocales].map(this.nameOf))
      .filter((locale) => this.entries.has(locale));
    const chain = [...new Set([...preferred, ...this.loadWithParents(sources)])];
    const fillers = chain.filter((data) => data.fillers.size > 0);
    return [...chain, ...fillers.map((data) => ({ locale: data.locale, messages: data.fillers }))];
  }

  private loadWithParents(locales: readonly string[]): LocaleData[] {
    return [...new Set(locales)].flatMap((locale) => this.matcher.withAncestors(locale)).map((name) => this.load(name));
  }

  private load(locale: string): LocaleData {
    let data = this.loaded.get(locale);
    if (!data) {
      const documents = (this.entries.get(locale) ?? []).flatMap((entry) => entry.read());
      data = parseCatalogues(locale, documents);
      this.loaded.set(locale, data);
    }
    return data;
  }
}

function folderEntries(dataDir: DataDir): Entry[] {
  return dataDir.folders().flatMap((folder) => {
    const locale = parseLocale(folder);
    return locale ? [{ locale, read: () => dataDir.documents(folder) }] : [];
  });
}

function catalogueEntries(catalogues: unknown): Entry[] {
  if (!Array.isArray(catalogues)) throw badArgument("catalogues must be an array of parsed catalogue files");
  return Array.from(catalogues, (json: unknown, index) => {
    const name = `catalogues[${index}]`;
    const locale = isRecord(json) && typeof json.locale_id === "string" && parseLocale(json.locale_id);
    if (!locale) throw badData(`${name} is not a catalogue: expected an object whose "locale_id" is a locale`);
    return { locale, read: () => [{ name, json }] };
  });
}

/** The tags of a user's locales. A malformed id is passed over, like one that matches nothing. */
export function parseLocaleIds(localeIds: unknown): string[] {
  if (!Array.isArray(localeIds)) throw badArgument('The locales must be an array, such as ["fr-CA", "en"]');
  if (localeIds.length > MAX_LOCALES)
    throw badArgument(`${localeIds.length} locales given; the limit is ${MAX_LOCALES}`);
  return localeIds.flatMap((id: unknown, index) => {
    if (typeof id !== "string" || id.length > MAX_LOCALE_LENGTH) {
      throw badArgument(`Locale ${index} must be a string of at most ${MAX_LOCALE_LENGTH} characters`);
    }
    if (!id.isWellFormed()) throw new LookupError(LookupStatus.UNAVAILABLE, `Locale ${index} is not valid Unicode`);
    return parseLocale(id) ?? [];
  });
}
