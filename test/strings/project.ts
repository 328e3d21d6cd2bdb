import { join } from "node:path";
import { buildCatalogues } from "../../src/strings/catalogues.js";
import { tempFolder } from "../files/temp-folder.js";

/** Writes files into a folder that is removed after the test. */
export const folderOf = (files) => tempFolder(files)();

export const resources = (...lines) => `<resources>\n${lines.join("\n")}\n</resources>\n`;

export const strings = (texts) =>
  resources(...Object.entries(texts).map(([name, text]) => `<string name="${name}">${text}</string>`));

/** Builds catalogues without the FIDL compiler. `texts(locale)` gives what is stored, by member name. */
export function buildPath(path, { rules = undefined, sourceLocale = "en" } = {}) {
  const warnings = new Set();
  const warn = ({ file, line }, message) => warnings.add(`${file}:${line ?? ""}: ${message}`);
  const built = buildCatalogues(path, sourceLocale, rules, warn);
  const catalogues = built.files.map((file) => JSON.parse(file.content));
  const ids = Object.fromEntries(built.messages.map(({ member, id }) => [member, id]));
  const texts = (locale) => {
    const own = catalogues.filter((json) => json.locale_id === locale);
    const stored = Object.assign({}, ...own.flatMap((json) => [json.messages, json.plurals, json.arrays]));
    return Object.fromEntries(Object.entries(ids).flatMap(([name, id]) => (id in stored ? [[name, stored[id]]] : [])));
  };
  return { ...built, catalogues, ids, texts, warnings: [...warnings], locales: built.coverage.map((c) => c.locale) };
}

/** The first file is the source. */
export const build = (files, options = {}) => buildPath(join(folderOf(files), Object.keys(files)[0]), options);
