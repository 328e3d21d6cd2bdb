import { describe, expect, test } from "vitest";
import { Lookup } from "zirconia/intl";

function format(message, args, locale = "en") {
  const section = typeof message === "string" ? "messages" : "plurals";
  return Lookup.create([locale], { catalogues: [{ locale_id: locale, [section]: { 1: message } }] }).value.format(
    1n,
    args,
  );
}

test.each([
  ["%2$s, %1$s and %s", ["a", "b"], "b, a and a"],
  ["%s %<S", ["a"], "a A"],
  ["%d:%02d", [1234, 5], "1234:05"],
  ["%,d %+d %(d %05d", [1234567n, 1, -2, -3], "1,234,567 +1 (2) -0003"],
  ["%d", [2n ** 63n + 1n], "9223372036854775809"],
  ["%.2f %f %.0f %.1e", [1.5, 1, 2.5, 1234], "1.50 1.000000 3 1.2e+03"],
  ["%x %#06X %o %x", [255, 255, 8, -1], "ff 0X00FF 10 ffffffff"],
  ["[%4s][%-4s][%.1s]", ["a", "b", "😀x"], "[   a][b   ][😀]"],
  ["%b %c%c", [false, 0x41, "b"], "false Ab"],
  ["100%% of 50% done%n{x}", [], "100% of 50% done\n{x}"],
  ["%s %s", ["%s", "$&"], "%s $&"],
  ["{1} {0}", ["a", "b"], "b a"],
  ["Hi <b>{name}</b>, it's 5%", { name: "{x}" }, "Hi <b>{x}</b>, it's 5%"],
  ["{n, plural, =0{none} one{# item} other{# items}}", { n: 1200 }, "1,200 items"],
  ["{n, plural, one{# item} other{# items}} {n}", { n: 1n }, "1 item 1"],
  ["{on, select, true{yes {who}} other{no}} {on}", { on: false }, "no false"],
  ["{day, date, ::yyyy}", { day: new Date(2020, 5, 5) }, "2020"],
  ["plain", undefined, "plain"],
])("%j with %o", (message, args, value) => {
  expect(format(message, args)).toEqual({ ok: true, value });
});

test("numbers are written as the message's locale writes them", () => {
  expect(format("%,.1f", [1234.5], "de").value).toBe("1.234,5");
  expect(format("%02d", [7], "fa").value).toBe("۰۷");
});

test.each([
  ["%2$s", ["a"], 2, "%2$s needs argument 2, but 1 came"],
  ["%d", ["1"], 2, "%d needs a number, but got a string"],
  ["%d", [1.5], 2, "%d needs an integer"],
  ["%c", [-1], 2, "needs a code point"],
  ["%s", [null], 2, 'argument "1" must be a string'],
  ["%s", "text", 2, "must be an array or an object"],
  ["%1$s", { name: "a" }, 2, "takes its arguments as an array"],
  ["{name}", {}, 2, 'argument "name" is missing'],
  ["{constructor}", {}, 2, 'argument "constructor" is missing'],
  ["{n, plural, other{#}}", { n: "many" }, 2, 'argument "n" must be a number'],
  ["{day, date}", { day: "today" }, 2, "must be a Date"],
  [{ other: "%d" }, ["x"], 2, "A plural needs a number"],
  ["{name", {}, 111, "is not ICU MessageFormat"],
  ["{a,select,other{".repeat(20_000), {}, 111, "is not ICU MessageFormat"],
  ["%999999999s", ["a"], 111, "wider than the limit"],
  ["%.99f", [1], 111, "more than 20 decimals"],
  ["%tY", [new Date(0)], 111, "%tY is not supported"],
])("failure %# has a status and a reason", (message, args, error, reason) => {
  const result = format(message, args);
  expect(result).toEqual({ ok: false, error });
  expect(result.reason).toContain(reason);
});

describe("plurals", () => {
  test("take their count from an array or an object", () => {
    const forms = { one: "one day", other: "%s days" };
    expect(format(forms, [1]).value).toBe("one day");
    expect(format(forms, { count: 3 }).value).toBe("3 days");
    expect(format(forms, { count: 3, args: ["three"] }).value).toBe("three days");
    expect(format({ other: "%s has %d" }, ["Ada", 2]).value).toBe("Ada has 2");
  });

  test("may hold ICU placeholders", () => {
    expect(format({ other: "{count} days" }, [3]).value).toBe("3 days");
    expect(format({ other: "{who}: many" }, { count: 3, who: "Ada" }).value).toBe("Ada: many");
    expect(format({ other: "{who}: many" }, { count: 3 }).reason).toContain('"who" is missing');
  });

  test("follow the rules of the language that answers", () => {
    const catalogues = [
      { locale_id: "ru", source_locale_id: "en", plurals: { 1: { one: "ru one", few: "ru few", other: "ru other" } } },
      { locale_id: "en", plurals: { 2: { one: "en one", other: "en other" } } },
    ];
    const lookup = Lookup.create(["ru"], { catalogues }).value;
    expect([21, 3, 5].map((count) => lookup.format(1n, [count]).value)).toEqual(["ru one", "ru few", "ru other"]);
    expect(lookup.format(2n, [21]).value).toBe("en other");
    expect(lookup.string(1n).value).toBe("ru other");
  });
});
