import { isRecord, type PluralForms } from "./catalogue.js";
import { IcuMessage } from "./icu.js";
import { type FormatValue, hasConversions, Printf } from "./printf.js";
import { badArgument, excerpt } from "./result.js";

const NUMBERED_ICU = /\{\s*\d+\s*[,}]/;
const NAMED_ICU = /\{\s*\w+\s*[,}]/;

/**
 * An array fills `%1$s` and `%d`; an object fills ICU's `{name}`. `<plurals>` go by the first number in an array, or
 * by `count` in an object, whose `args` (by default `[count]`) then fills the chosen form.
 */
export type FormatArguments =
  | readonly FormatValue[]
  | { readonly count: number | bigint; readonly args: readonly FormatValue[] }
  | { readonly [name: string]: FormatValue };

export interface CheckedArguments {
  readonly positional: readonly FormatValue[] | undefined;
  readonly named: ReadonlyMap<string, FormatValue>;
}

export function checkArguments(args: unknown): CheckedArguments {
  const record = Array.isArray(args) ? { args } : args;
  if (!isRecord(record)) throw badArgument("The arguments must be an array or an object");
  const named = new Map<string, FormatValue>();
  let positional: FormatValue[] | undefined;
  for (const [name, value] of Object.entries(record)) {
    if (name === "args" && Array.isArray(value)) positional = value.map((item, index) => checkValue(item, index + 1));
    else if (value !== undefined) named.set(name, checkValue(value, name));
  }
  return { positional, named };
}

function checkValue(value: unknown, name: string | number): FormatValue {
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value;
  const type = typeof value;
  if (type === "string" || type === "number" || type === "bigint" || type === "boolean") return value as FormatValue;
  throw badArgument(`The argument ${excerpt(String(name))} must be a string, number, bigint, boolean or valid Date`);
}

/** Formats messages by the rules of the locale that they are written in, which after a fallback is not the user's. */
export class Formatter {
  private readonly locale: string;
  private readonly printf: Printf;
  private readonly parsed = new Map<string, IcuMessage>();
  private pluralRules: Intl.PluralRules | undefined;

  constructor(locale: string) {
    this.locale = locale;
    this.printf = new Printf(locale);
  }

  text(text: string, { positional, named }: CheckedArguments): string {
    if (positional) {
      const isNumberedIcu = NUMBERED_ICU.test(text) && !hasConversions(text);
      if (!isNumberedIcu) return this.printf.format(text, positional);
      return this.icu(text).format(new Map(positional.map((value, index) => [String(index), value])));
    }
    if (named.size > 0 && !text.includes("{") && /%(\d+\$)?[sd]/.test(text)) {
      throw badArgument(`${excerpt(text)} takes its arguments as an array`);
    }
    return this.icu(text).format(named);
  }

  /** Gives undefined if there is neither the form for this count nor "other". */
  plural(forms: PluralForms, { positional, named }: CheckedArguments): string | undefined {
    const count = named.get("count") ?? positional?.find(isNumber);
    if (!isNumber(count)) throw badArgument("A plural needs a number: pass [count] or { count }");
    this.pluralRules ??= new Intl.PluralRules(this.locale);
    const text = forms[this.pluralRules.select(Number(count))] ?? forms.other;
    if (text === undefined) return undefined;
    if (hasConversions(text)) return this.printf.format(text, positional ?? [count]);
    if (positional && NUMBERED_ICU.test(text)) return this.text(text, { positional, named });
    return NAMED_ICU.test(text) ? this.icu(text).format(new Map([...named, ["count", count]])) : text;
  }

  private icu(text: string): IcuMessage {
    let message = this.parsed.get(text);
    if (!message) {
      message = new IcuMessage(text, this.locale);
      this.parsed.set(text, message);
    }
    return message;
  }
}

function isNumber(value: unknown): value is number | bigint {
  return typeof value === "number" || typeof value === "bigint";
}
