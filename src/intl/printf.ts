import { badArgument, badData } from "./result.js";

/** A value to put into a message. */
export type FormatValue = string | number | bigint | boolean | Date;

// Java's syntax, less the space flag: "50% de" is prose far more often than it is a conversion.
const CONVERSION = /%(?:([1-9]\d*)\$)?([-#+0,(<]{0,7})([1-9]\d*)?(?:\.(\d+))?([tT][a-zA-Z]|[sSdfeExXobBcCn%])/g;
const MAX_WIDTH = 1000;
const MAX_FRACTION_DIGITS = 20;

interface Conversion {
  readonly written: string;
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly letter: string;
}

export function hasConversions(text: string): boolean {
  return text.search(CONVERSION) >= 0;
}

/** Fills Android's placeholders (`%s`, `%1$s`, `%02d`, `%,.2f`) as `Resources.getString` does, in a locale's digits. */
export class Printf {
  private readonly locale: string;
  private readonly numberFormats = new Map<string, Intl.NumberFormat>();

  constructor(locale: string) {
    this.locale = locale;
  }

  format(text: string, args: readonly FormatValue[]): string {
    let next = 0;
    let index = -1;
    return text.replace(CONVERSION, (written, position, flags: string, width, precision, letter: string) => {
      if (letter === "%") return "%";
      if (letter === "n") return "\n";
      if (!flags.includes("<")) index = position ? Number(position) - 1 : next++;
      const value = args[index];
      if (value === undefined) throw badArgument(`${written} needs argument ${index + 1}, but ${args.length} came`);
      const conversion = {
        written,
        flags,
        width: Number(width ?? 0),
        precision: precision && Number(precision),
        letter,
      };
      if (conversion.width > MAX_WIDTH) throw badData(`${written} is wider than the limit of ${MAX_WIDTH}`);
      const plain = this.convert(conversion, value);
      const cased = /[A-Z]/.test(letter) ? plain.toLocaleUpperCase(this.locale) : plain;
      return flags.includes("-") ? cased.padEnd(conversion.width) : cased.padStart(conversion.width);
    });
  }

  private convert(conversion: Conversion, value: FormatValue): string {
    const { written, letter, precision } = conversion;
    switch (letter.toLowerCase()) {
      case "s": {
        const text = value instanceof Date ? value.toLocaleString(this.locale) : String(value);
        return precision === undefined ? text : [...text].slice(0, precision).join("");
      }
      case "b":
        return String(value !== false);
      case "c":
        return character(written, value);
      case "d":
        return this.decimal(conversion, integer(written, value), 0);
      case "f":
        return this.decimal(conversion, numeric(written, value), fractionDigits(conversion));
      case "e":
        return scientific(conversion, Number(numeric(written, value)));
      case "x":
        return unsigned(conversion, integer(written, value), 16, "0x");
      case "o":
        return unsigned(conversion, integer(written, value), 8, "0");
      default:
        throw badData(`${written} is not supported: format the date with Intl.DateTimeFormat and use %s`);
    }
  }

  private decimal(conversion: Conversion, value: number | bigint, digits: number): string {
    const format = this.numberFormat(digits, conversion.flags.includes(","));
    const magnitude = format.format(value < 0 ? -value : value || 0);
    return signed(conversion, value < 0, magnitude, () => this.numberFormat(0, false).format(0));
  }

  private numberFormat(digits: number, useGrouping: boolean): Intl.NumberFormat {
    const key = `${digits} ${useGrouping}`;
    let format = this.numberFormats.get(key);
    if (!format) {
      const options = { minimumFractionDigits: digits, maximumFractionDigits: digits, useGrouping };
      format = new Intl.NumberFormat(this.locale, options);
      this.numberFormats.set(key, format);
    }
    return format;
  }
}

function signed({ flags, width }: Conversion, negative: boolean, magnitude: string, zero: () => string): string {
  const after = negative && flags.includes("(") ? ")" : "";
  const minus = after ? "(" : "-";
  const plus = flags.includes("+") ? "+" : "";
  const before = negative ? minus : plus;
  const zeros = flags.includes("0") ? width - [...(before + magnitude + after)].length : 0;
  return before + (zeros > 0 ? zero().repeat(zeros) : "") + magnitude + after;
}

function scientific(conversion: Conversion, value: number): string {
  const magnitude = Math.abs(value).toExponential(fractionDigits(conversion));
  return signed(conversion, value < 0, magnitude.replace(/(?<=e[+-])\d$/, "0$&"), () => "0");
}

function unsigned({ flags, width }: Conversion, value: bigint, radix: number, marker: string): string {
  const prefix = flags.includes("#") ? marker : "";
  // Java prints a negative int or long in two's complement.
  const bits = value < 0n ? BigInt.asUintN(value >= -(2n ** 31n) ? 32 : 64, value) : value;
  return prefix + bits.toString(radix).padStart(flags.includes("0") ? width - prefix.length : 0, "0");
}

function fractionDigits({ written, precision = 6 }: Conversion): number {
  if (precision > MAX_FRACTION_DIGITS) throw badData(`${written} has more than ${MAX_FRACTION_DIGITS} decimals`);
  return precision;
}

function character(written: string, value: FormatValue): string {
  if (typeof value === "string" && [...value].length === 1) return value;
  const code = integer(written, value);
  if (code < 0n || code > 0x10ffffn) throw badArgument(`${written} needs a code point, but got ${code}`);
  return String.fromCodePoint(Number(code)).toWellFormed();
}

function numeric(written: string, value: FormatValue): number | bigint {
  if (typeof value === "number" || typeof value === "bigint") return value;
  throw badArgument(`${written} needs a number, but got a ${value instanceof Date ? "Date" : typeof value}`);
}

function integer(written: string, value: FormatValue): bigint {
  const number = numeric(written, value);
  if (typeof number === "bigint" || Number.isInteger(number)) return BigInt(number);
  throw badArgument(`${written} needs an integer, but got ${number}`);
}
