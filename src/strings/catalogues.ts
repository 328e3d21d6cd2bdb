import { FileError, readBytes } from "../files/index.js";
import { nameMembers } from "./ids/members.js";
import { resourceId } from "./ids/message-id.js";
import { findLayout, type StringsFile } from "./layout.js";
import { type Definition, type Definitions, isAlias, LocaleTexts, type Rendering } from "./locale-texts.js";
import { catalogueFiles, type SourceMessage, type StringsOutput } from "./output.js";
import { comparePlaceholders } from "./placeholders.js";
import { decodeXml } from "./resources/decode-xml.js";
import { parseResources } from "./resources/parse-resources.js";
import { resourceKey, type Warn } from "./resources/resource.js";
import type { TextRules } from "./resources/text.js";

/** How much of the source one locale translates. */
export interface StringsCoverage {
  /** In canonical BCP 47. */
  readonly locale: string;
  /** The file that it was read from. */
  readonly file: string;
  /** How many of the `total` the locale has. */
  readonly translated: number;
  /** The source's messages, less those marked `translatable="false"` and those that only refer to others. */
  readonly total: number;
  /** The names that it lacks. */
  readonly missing: readonly string[];
  /** The names that only it has, which are dropped. */
  readonly unused: readonly string[];
}

export interface Catalogues {
  readonly messages: readonly SourceMessage[];
  readonly files: readonly StringsOutput[];
  readonly coverage: readonly StringsCoverage[];
}

interface Translation {
  readonly file: string;
  readonly definitions: Definitions;
}

/** Reads a source and its translations, and makes each locale's files. Throws a FileError at the first error. */
export function buildCatalogues(
  path: string,
  sourceLocale: string,
  rules: TextRules | undefined,
  warn: Warn,
): Catalogues {
  const layout = findLayout(path, sourceLocale, warn);
  const source = readDefinitions(layout.source, rules, warn);
  if (source.size === 0) throw new FileError(layout.source.path, "there is no <string>, <plurals> or <string-array>");
  const messages = sourceMessages(source, warn);
  const translations = readTranslations(layout.translations, rules, warn);
  // A file for the source language, such as en/strings.xml, rewords the source and need not be complete.
  const reworded = new Map([...source, ...(translations.get(sourceLocale)?.definitions ?? [])]);
  translations.delete(sourceLocale);
  const others = [...translations].sort(([a], [b]) => (a < b ? -1 : 1));

  const files: StringsOutput[] = [];
  const coverage: StringsCoverage[] = [];
  for (const [locale, translation] of [
    [sourceLocale, { file: layout.source.path, definitions: reworded }] as const,
    ...others,
  ]) {
    const parents = others.filter(([other]) => isParent(other, locale)).map(([, parent]) => parent.definitions);
    const texts = new LocaleTexts([translation.definitions, ...parents.reverse(), reworded], warn);
    const renderings = new Map<bigint, Rendering>();
    for (const message of messages) {
      const rendering = texts.render(resourceKey(message.resource));
      if (rendering) renderings.set(message.id, rendering);
    }
    files.push(...catalogueFiles(locale, sourceLocale, messages, renderings));
    for (const message of messages) {
      const rendering = renderings.get(message.id);
      if (rendering && rendering.resource !== message.resource) comparePlaceholders(message, rendering, warn);
    }
    coverage.push(measure(locale, translation, source));
  }
  return { messages, files, coverage };
}

function readDefinitions(file: StringsFile, override: TextRules | undefined, warn: Warn): Definitions {
  const { path } = file;
  const rules = override ?? file.rules;
  const definitions = new Map<string, Definition>();
  for (const [key, resource] of parseResources(decodeXml(readBytes(path), path, warn), path, warn)) {
    definitions.set(key, { resource, rules });
    if (resource.kind === "plurals" && !resource.items.some((item) => item.quantity === "other")) {
      warn(resource, `"${resource.name}" has no item for the quantity "other"`);
    }
  }
  return definitions;
}

function readTranslations(
  files: readonly StringsFile[],
  rules: TextRules | undefined,
  warn: Warn,
): Map<string, Translation> {
  const translations = new Map<string, Translation>();
  for (const file of files) {
    const earlier = translations.get(file.locale);
    if (earlier)
      warn(earlier, `merged with ${file.path}, which is also ${file.locale} and wins where both have a name`);
    const definitions = new Map([...(earlier?.definitions ?? []), ...readDefinitions(file, rules, warn)]);
    translations.set(file.locale, { file: file.path, definitions });
  }
  return translations;
}

function sourceMessages(source: Definitions, warn: Warn): SourceMessage[] {
  const resources = [...source.values()].map(({ resource }) => resource);
  const crlf = resources.find(({ items }) =>
    items.some(({ runs }) => runs.some(({ text, verbatim }) => text !== verbatim && text.trim())),
  );
  if (crlf)
    warn(crlf, `"${crlf.name}" spans lines that end in CR LF or CR; as on Fuchsia, its id would differ with LF`);

  resources.sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
  const members = nameMembers(resources, warn);
  const texts = new LocaleTexts([source], warn);
  return resources.map((resource) => ({
    resource,
    id: resourceId(resource),
    member: members.get(resource) ?? resource.name,
    texts: texts.render(resourceKey(resource))?.texts ?? [],
  }));
}

/** Whether `locale` narrows `parent` within one script: pt-BR does so to pt, but zh-TW not to zh. */
function isParent(parent: string, locale: string): boolean {
  const script = (id: string): string | undefined => new Intl.Locale(id).maximize().script;
  return locale.startsWith(`${parent}-`) && script(parent) === script(locale);
}

function measure(locale: string, { file, definitions }: Translation, source: Definitions): StringsCoverage {
  const wanted = [...source].filter(([, definition]) => definition.resource.translatable && !isAlias(definition));
  const missing = wanted.filter(([key]) => !definitions.has(key)).map(([, { resource }]) => resource.name);
  const unused = [...definitions].filter(([key]) => !source.has(key)).map(([, { resource }]) => resource.name);
  return { locale, file, translated: wanted.length - missing.length, total: wanted.length, missing, unused };
}
