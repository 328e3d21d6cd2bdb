import { IntlMessageFormat } from "intl-messageformat";
import type { Rendering } from "./locale-texts.js";
import type { Warn } from "./resources/resource.js";

type IcuElement = ReturnType<IntlMessageFormat["getAst"]>[number];

const ICU_LITERAL = 0;
const CONVERSION = /%(?:([1-9]\d*)\$)?([-#+0,(<]{0,7})(?:[1-9]\d*)?(?:\.\d+)?([tT](?=[a-zA-Z])|[sSdfeExXobBcCn%])/g;
const MALFORMED = "malformed ICU MessageFormat";

/** Warns where a translation would take other arguments than its source. Their order is the translator's choice. */
export function comparePlaceholders(source: Rendering, translation: Rendering, warn: Warn): void {
  const { resource } = translation;
  const { kind, name, file } = resource;
  if (kind === "string-array" && translation.texts.length !== source.texts.length) {
    warn(resource, `"${name}" has ${translation.texts.length} items, but the source has ${source.texts.length}`);
    return;
  }
  const withPrintf = source.resource.formatted && resource.formatted;
  const compare = (original: readonly string[], translated: readonly string[], line: number): void => {
    // Braces that are no ICU in the source are only text.
    const withIcu = !original.flatMap(icuPlaceholders).includes(MALFORMED);
    const describe = (texts: readonly string[]): string => {
      const found = [
        ...(withPrintf ? texts.flatMap(printfPlaceholders) : []),
        ...(withIcu ? texts.flatMap(icuPlaceholders) : []),
      ];
      return [...new Set(found)].sort().join(" ") || "none";
    };
    const [expected, actual] = [describe(original), describe(translated)];
    if (expected === actual) return;
    warn({ file, line }, `the placeholders of "${name}" differ: the source has ${expected}, but this has ${actual}`);
  };

  // Languages have different plural forms, and a form such as "one" may spell its number out.
  if (kind === "plurals") compare(source.texts, translation.texts, resource.line);
  else {
    for (const [index, { line }] of resource.items.entries()) {
      compare(source.texts.slice(index, index + 1), translation.texts.slice(index, index + 1), line);
    }
  }
}

function printfPlaceholders(text: string): string[] {
  let next = 1;
  return [...text.matchAll(CONVERSION)].flatMap(([, position, flags = "", letter = ""]) =>
    "%n".includes(letter) || flags.includes("<") ? [] : [`%${position ?? next++}$${letter.toLowerCase()}`],
  );
}

function icuPlaceholders(text: string): string[] {
  if (!text.includes("{")) return [];
  try {
    return argumentNames(new IntlMessageFormat(text, "en", undefined, { ignoreTag: true }).getAst());
  } catch {
    return [MALFORMED];
  }
}

function argumentNames(elements: readonly IcuElement[]): string[] {
  return elements.flatMap((element) => {
    if (element.type === ICU_LITERAL || !("value" in element)) return [];
    const options = "options" in element ? Object.values(element.options) : [];
    return [`{${element.value}}`, ...options.flatMap((option) => argumentNames(option.value))];
  });
}
