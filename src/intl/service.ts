import type { Result, Server } from "../binding/index.js";
import { toUtf8 } from "../wire/index.js";
import type { FormatArguments } from "./formatter.js";
import type { Lookup as LookupProtocol, Value, Values } from "./gen/zirconia.intl.js";
import { Lookup } from "./lookup.js";
import type { FormatValue } from "./printf.js";
import { attempt, type LookupResult, LookupStatus } from "./result.js";
import { CatalogueStore, type LookupOptions } from "./store.js";

const MAX_CACHED_LOOKUPS = 64;
/** A channel's 64 KiB, less the message header, the result union and an array's own header. */
const MAX_REPLY_TEXT_BYTES = 65536 - 48;

/** An implementation of `LookupProtocol`, for `addProtocol` or a `Binding`. Any number of connections may share it. */
export function createLookupServer(options: LookupOptions = {}): LookupResult<Server<LookupProtocol>> {
  return attempt(() => {
    const lookups = new LookupCache(new CatalogueStore(options));
    return {
      getString: ({ localeIds, id }) => textReply(lookups.ask(localeIds, (lookup) => lookup.string(id))),
      getStringArray: ({ localeIds, id }) => itemsReply(lookups.ask(localeIds, (lookup) => lookup.stringArray(id))),
      format: ({ localeIds, id, values }) =>
        textReply(lookups.ask(localeIds, (lookup) => lookup.format(id, toArguments(values)))),
    };
  });
}

/** Caches a Lookup for each list of locales. The cache is bounded, since clients choose the keys. */
class LookupCache {
  private readonly store: CatalogueStore;
  private readonly lookups = new Map<string, Lookup>();

  constructor(store: CatalogueStore) {
    this.store = store;
  }

  ask<T>(localeIds: readonly string[], question: (lookup: Lookup) => LookupResult<T>): LookupResult<T> {
    const key = JSON.stringify(localeIds);
    const known = this.lookups.get(key);
    if (known) return question(known);
    const made = attempt(() => Lookup.fromStore(localeIds, this.store));
    if (!made.ok) return made;
    if (this.lookups.size === MAX_CACHED_LOOKUPS) this.lookups.clear();
    this.lookups.set(key, made.value);
    return question(made.value);
  }
}

function textReply(result: LookupResult<string>): Result<{ text: string }, number> {
  if (!result.ok) return result;
  return fits([result.value])
    ? { ok: true, value: { text: result.value } }
    : { ok: false, error: LookupStatus.INTERNAL };
}

function itemsReply(result: LookupResult<readonly string[]>): Result<{ items: string[] }, number> {
  if (!result.ok) return result;
  const items = [...result.value];
  return fits(items) ? { ok: true, value: { items } } : { ok: false, error: LookupStatus.INTERNAL };
}

/** A reply that cannot be sent would close the connection, and so fail the client's other calls too. */
function fits(texts: readonly string[]): boolean {
  const size = (bytesOf: (text: string) => number): number =>
    texts.reduce((sum, text) => sum + 16 + Math.ceil(bytesOf(text) / 8) * 8, 0);
  return (
    size((text) => 3 * text.length) <= MAX_REPLY_TEXT_BYTES ||
    size((text) => toUtf8(text).length) <= MAX_REPLY_TEXT_BYTES
  );
}

function toArguments({ positional, named = [] }: Values): FormatArguments {
  const record = Object.fromEntries(named.map(({ name, value }) => [name, toValue(value)]));
  return (positional ? { ...record, args: positional.map(toValue) } : record) as FormatArguments;
}

/** Gives null for a variant from a later version, which `format` refuses with ARGUMENT_ERROR. */
function toValue(value: Value): FormatValue | null {
  if (value.kind === "$unknown") return null;
  return value.kind === "date" ? new Date(value.value) : value.value;
}
