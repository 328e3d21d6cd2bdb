import type { Catalogue, Message } from "./catalogue.js";
import { checkArguments, type FormatArguments, Formatter } from "./formatter.js";
import {
  attempt,
  badArgument,
  failure,
  LookupError,
  type LookupFailure,
  type LookupResult,
  LookupStatus,
} from "./result.js";
import { CatalogueStore, type LookupOptions, parseLocaleIds } from "./store.js";

interface Link extends Catalogue {
  readonly formatter: Formatter;
}

/**
 * Translated text by message id, for one user's locales. No method throws: a failure is a result with `ok: false`.
 *
 * @example
 * const made = Lookup.create(["es-MX", "en"], { dataDir: "gen" });
 * if (!made.ok) throw new Error(made.reason);
 * made.value.format(MessageIds.GREETING, ["Ada"]); // { ok: true, value: "¡Hola, Ada!" }
 */
export class Lookup {
  /** The locales that each message is sought in, in order: the matches and their parents, then the source language. */
  readonly locales: readonly string[];
  private readonly chain: readonly Link[];

  private constructor(chain: readonly Catalogue[]) {
    this.chain = chain.map(({ locale, messages }) => ({ locale, messages, formatter: new Formatter(locale) }));
    this.locales = Object.freeze([...new Set(chain.map(({ locale }) => locale))]);
  }

  /** Reads the catalogues for `localeIds`, most preferred first. Fails with INTERNAL unless at least one matches. */
  static create(localeIds: readonly string[], options: LookupOptions = {}): LookupResult<Lookup> {
    return attempt(() => Lookup.fromStore(localeIds, new CatalogueStore(options)));
  }

  /** Fuchsia's fake, which needs no data: refuses en-US, and has "Hello {person}!" at 1, "Hello world!" at even ids. */
  static createFake(localeIds: readonly string[]): LookupResult<Lookup> {
    return attempt(() => {
      if (parseLocaleIds(localeIds).includes("en-US")) {
        throw new LookupError(LookupStatus.UNAVAILABLE, "The fake refuses en-US, so that tests can see a failure");
      }
      return new Lookup([{ locale: "en", messages: { get: fakeMessage } }]);
    });
  }

  /** @internal */
  static fromStore(localeIds: readonly string[], store: CatalogueStore): Lookup {
    return new Lookup(store.chain(localeIds));
  }

  /** The text of a `<string>`, or the "other" form of `<plurals>`, with its placeholders unfilled. */
  string(id: bigint): LookupResult<string> {
    if (typeof id !== "bigint") return notAnId(id);
    for (const { messages } of this.chain) {
      const message = messages.get(id);
      if (!message) continue;
      if (message.kind === "array") return failure(LookupStatus.ARGUMENT_ERROR, isAnArray(id));
      const value = message.kind === "string" ? message.text : message.forms.other;
      if (value !== undefined) return { ok: true, value };
    }
    return this.unavailable(id);
  }

  /** The items of a `<string-array>`, all from one locale. */
  stringArray(id: bigint): LookupResult<readonly string[]> {
    if (typeof id !== "bigint") return notAnId(id);
    for (const { messages } of this.chain) {
      const message = messages.get(id);
      if (message?.kind === "array") return { ok: true, value: message.items };
      if (message) return failure(LookupStatus.ARGUMENT_ERROR, `Message ${id} is no array: use string() or format()`);
    }
    return this.unavailable(id);
  }

  /** A `<string>` or `<plurals>` with its placeholders filled. Arguments are inserted as they are, not escaped. */
  format(id: bigint, args: FormatArguments = {}): LookupResult<string> {
    if (typeof id !== "bigint") return notAnId(id);
    return attempt(() => {
      const checked = checkArguments(args);
      for (const { messages, formatter } of this.chain) {
        const message = messages.get(id);
        if (!message) continue;
        if (message.kind === "array") throw badArgument(isAnArray(id));
        const text =
          message.kind === "string" ? formatter.text(message.text, checked) : formatter.plural(message.forms, checked);
        if (text !== undefined) return text;
      }
      throw new LookupError(LookupStatus.UNAVAILABLE, this.unavailable(id).reason);
    });
  }

  private unavailable(id: bigint): LookupFailure {
    const reason = `No text for message ${id} in ${this.locales.join(", ")}; ids and catalogues must be built together`;
    return failure(LookupStatus.UNAVAILABLE, reason);
  }
}

function notAnId(id: unknown): LookupFailure {
  return failure(LookupStatus.ARGUMENT_ERROR, `A message id is a bigint from MessageIds, but got ${typeof id}`);
}

function isAnArray(id: bigint): string {
  return `Message ${id} is an array: use stringArray()`;
}

function fakeMessage(id: bigint): Message | undefined {
  if (id === 1n) return { kind: "string", text: "Hello {person}!" };
  return id % 2n === 0n ? { kind: "string", text: "Hello world!" } : undefined;
}
