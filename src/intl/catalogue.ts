import { parseLocale } from "./locales.js";
import { badData, excerpt } from "./result.js";

/** The parsed JSON of a file that `zirconia strings` or Fuchsia's `strings_to_json` wrote. Keys are decimal ids. */
export interface CatalogueJson {
  /** The locale of the texts. */
  readonly locale_id: string;
  /** The locale that they were translated from. */
  readonly source_locale_id?: string;
  /** How many strings the source has. */
  readonly num_messages?: number;
  /** The strings, by decimal id. */
  readonly messages?: Readonly<Record<string, string>>;
  /** The forms of each plural, by decimal id. */
  readonly plurals?: Readonly<Record<string, PluralForms>>;
  /** The items of each array, by decimal id. */
  readonly arrays?: Readonly<Record<string, readonly string[]>>;
}

export type PluralForms = { readonly [Category in Intl.LDMLPluralRule]?: string };

export type Message =
  | { readonly kind: "string"; readonly text: string }
  | { readonly kind: "plurals"; readonly forms: PluralForms }
  | { readonly kind: "array"; readonly items: readonly string[] };

/** The messages of one locale. */
export interface Catalogue {
  readonly locale: string;
  readonly messages: Pick<ReadonlyMap<bigint, Message>, "get">;
}

/** All that is stored for one locale. */
export interface LocaleData extends Catalogue {
  readonly sourceLocales: ReadonlySet<string>;
  /** The `UNTRANSLATED(...)` entries with which Fuchsia's tool fills gaps. Kept apart, so that they block no fallback. */
  readonly fillers: ReadonlyMap<bigint, Message>;
}

/** Unchecked JSON, with the name that errors call it. */
export interface CatalogueDocument {
  readonly name: string;
  readonly json: unknown;
}

/** Checks and merges the documents of one locale. Where two have the same id, the later wins. */
export function parseCatalogues(locale: string, documents: Iterable<CatalogueDocument>): LocaleData {
  const messages = new Map<bigint, Message>();
  const fillers = new Map<bigint, Message>();
  const sourceLocales = new Set<string>();
  for (const { name, json } of documents) {
    if (!isRecord(json) || !(json.messages || json.plurals || json.arrays)) {
      throw badData(`${name} is not a catalogue: expected an object with "messages"`);
    }
    const source = typeof json.source_locale_id === "string" ? parseLocale(json.source_locale_id) : undefined;
    if (source) sourceLocales.add(source);

    for (const [id, text] of section(name, json, "messages", isText, "a string")) {
      const isFiller = text.startsWith("UNTRANSLATED(") && text.endsWith(")");
      (isFiller ? fillers : messages).set(id, { kind: "string", text });
    }
    for (const [id, forms] of section(name, json, "plurals", isForms, "an object of strings")) {
      messages.set(id, { kind: "plurals", forms: { ...forms } });
    }
    for (const [id, items] of section(name, json, "arrays", isItems, "an array of strings")) {
      messages.set(id, { kind: "array", items: Object.freeze([...items]) });
    }
  }
  return { locale, messages, fillers, sourceLocales };
}

function* section<T>(
  name: string,
  json: Record<string, unknown>,
  key: string,
  isValid: (value: unknown) => value is T,
  expected: string,
): Generator<[bigint, T]> {
  const entries = json[key] ?? {};
  if (!isRecord(entries)) throw badData(`${name}: "${key}" must be an object`);
  for (const [digits, value] of Object.entries(entries)) {
    const id = /^\d{1,20}$/.test(digits) ? BigInt(digits) : undefined;
    if (id === undefined || id >= 2n ** 64n)
      throw badData(`${name}: ${excerpt(digits)} in "${key}" is not a 64-bit id`);
    if (!isValid(value)) throw badData(`${name}: ${digits} in "${key}" must be ${expected}`);
    yield [id, value];
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isText(value: unknown): value is string {
  return typeof value === "string" && value.isWellFormed();
}

function isForms(value: unknown): value is PluralForms {
  return isRecord(value) && Object.values(value).every(isText);
}

function isItems(value: unknown): value is string[] {
  return Array.isArray(value) && value.every(isText);
}
