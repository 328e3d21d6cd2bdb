import { readLayout, type Translation } from "./definitions.js";
import { nameMembers } from "./ids/members.js";
import { resourceId } from "./ids/message-id.js";
import { findLayout } from "./layout.js";
import { type Definitions, isAlias, LocaleTexts, type Rendering } from "./locale-texts.js";
import { catalogueFiles, type SourceMessage, type StringsOutput } from "./output.js";
import { comparePlaceholders } from "./placeholders.js";
import { resourceKey, type Warn } from "./resources/resource.js";
import type { TextRules } from "./resources/text.js";

/** How much of the source one locale translates. */
export interface StringsCoverage {
  /** In canonical BCP 47. */
  readonly locale: string;
  /** The file that it was read from; of several, the first. */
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

/** Reads a source and its translations, and makes each locale's files. Throws a FileError at the first error. */
export function buildCatalogues(
  path: string,
  sourceSpelling: string,
  rules: TextRules | undefined,
  warn: Warn,
): Catalogues {
  const layout = findLayout(path, sourceSpelling);
  const { sourceLocale } = layout;
  const { source, reworded, others } = readLayout(layout, rules, warn);
  const messages = sourceMessages(source, warn);

  const files: StringsOutput[] = [];
  const coverage: StringsCoverage[] = [];
  for (const [locale, translation] of [
    [sourceLocale, { file: source.file, definitions: reworded }] as const,
    ...others,
  ]) {
    const parents = [...others].filter(([other]) => isParent(other, locale)).map(([, parent]) => parent.definitions);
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
    coverage.push(measure(locale, translation, source.definitions));
  }
  return { messages, files, coverage };
}

function sourceMessages({ file, definitions: source }: Translation, warn: Warn): SourceMessage[] {
  const resources = [...source.values()].map(({ resource }) => resource);
  const crlf = resources.find(({ items }) =>
    items.some(({ runs }) => runs.some(({ text, verbatim }) => text !== verbatim && text.trim())),
  );
  if (crlf)
    warn(crlf, `"${crlf.name}" spans lines that end in CR LF or CR; as on Fuchsia, its id would differ with LF`);

  resources.sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
  const members = nameMembers(resources, file, warn);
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
