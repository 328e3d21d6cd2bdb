import { IntlMessageFormat } from "intl-messageformat";
import type { FormatValue } from "./printf.js";
import { badArgument, badData, excerpt } from "./result.js";

type Element = ReturnType<IntlMessageFormat["getAst"]>[number];

// Values of the parser's TYPE, which intl-messageformat does not re-export.
const LITERAL = 0;
const NUMBER = 2;
const DATE = 3;
const TIME = 4;
const PLURAL = 6;

/** A parsed ICU MessageFormat pattern. */
export class IcuMessage {
  private readonly locale: string;
  private readonly pattern: IntlMessageFormat;
  private readonly placeholders: readonly (readonly [name: string, type: number])[];

  constructor(text: string, locale: string) {
    this.locale = locale;
    try {
      // Tags are formatjs's own addition to ICU. Here "<b>" is text.
      this.pattern = new IntlMessageFormat(text, locale, undefined, { ignoreTag: true });
      this.placeholders = [...placeholders(this.pattern.getAst())];
    } catch (error) {
      throw badData(`The ${locale} text ${excerpt(text)} is not ICU MessageFormat: ${(error as Error).message}`);
    }
  }

  format(args: ReadonlyMap<string, FormatValue>): string {
    const values: Record<string, FormatValue> = Object.create(null);
    for (const [name, type] of this.placeholders) {
      const value = args.get(name);
      if (value === undefined) continue;
      // The library would print "NaN" for these, and nothing for false.
      if ((type === NUMBER || type === PLURAL) && typeof value !== "number" && typeof value !== "bigint") {
        throw badArgument(`The argument ${excerpt(name)} must be a number`);
      }
      if ((type === DATE || type === TIME) && typeof value !== "number" && !(value instanceof Date)) {
        throw badArgument(`The argument ${excerpt(name)} must be a Date, or milliseconds since 1970`);
      }
      values[name] = typeof value === "boolean" ? String(value) : value;
    }
    try {
      const parts = this.pattern.formatToParts<Date>(values);
      return parts.map(({ value }) => (value instanceof Date ? value.toLocaleString(this.locale) : value)).join("");
    } catch (error) {
      const missing = this.placeholders.find(([name]) => !args.has(name));
      throw badArgument(missing ? `The argument ${excerpt(missing[0])} is missing` : excerpt((error as Error).message));
    }
  }
}

function* placeholders(elements: readonly Element[]): Generator<[string, number]> {
  for (const element of elements) {
    if (element.type !== LITERAL && "value" in element) yield [element.value, element.type];
    if ("options" in element) for (const option of Object.values(element.options)) yield* placeholders(option.value);
  }
}
