import { checkGenerateOptions, generate, type OutputLanguage } from "../codegen/index.js";
import { compile } from "../compiler/index.js";
import { FileError } from "../files/index.js";
import { canonicalLocale } from "../locale/index.js";
import { buildCatalogues, type StringsCoverage } from "./catalogues.js";
import { fidlLibrary, type StringsOutput } from "./output.js";
import { excerpt, type Warn } from "./resources/resource.js";
import type { TextRules } from "./resources/text.js";

const LIBRARY_NAME = /^[a-z][a-z\d]*(\.[a-z][a-z\d]*)*$/;

/** Options of {@link compileStrings}. */
export interface StringsOptions {
  /** The language of the source file, such as "en". */
  readonly sourceLocale: string;
  /** The name of the FIDL library that declares `MessageIds`. */
  readonly library: string;
  /** Reads every file by these rules. By default each file's layout decides. */
  readonly textRules?: TextRules | undefined;
  /** The language of the module that holds `MessageIds`, as for `generate`. The default is "ts". */
  readonly language?: OutputLanguage | undefined;
  /** Makes a gap in a translation an error. */
  readonly strict?: boolean | undefined;
}

/** An error or warning. One about the options has the file "", and one about a whole file the line 0. */
export interface StringsDiagnostic {
  /** After an error there are no files. */
  readonly severity: "error" | "warning";
  /** The path of the file or folder that it concerns. */
  readonly file: string;
  /** Counted from 1; 0 where the whole file is meant. */
  readonly line: number;
  /** The cause, without the place. */
  readonly message: string;
}

/** What {@link compileStrings} gives. */
export interface StringsResult {
  /** The FIDL library, its module and the catalogues; `undefined` if there is any error. */
  readonly files: readonly StringsOutput[] | undefined;
  /** The source locale, then the others in alphabetical order. */
  readonly coverage: readonly StringsCoverage[];
  /** The errors and warnings. */
  readonly diagnostics: readonly StringsDiagnostic[];
}

/** Reads a strings.xml and the translations beside it. Writes nothing. Bad input gives diagnostics, not an exception. */
export function compileStrings(source: string, options: StringsOptions): StringsResult {
  const diagnostics: StringsDiagnostic[] = [];
  const failed = (file: string, line: number, message: string): StringsResult => ({
    files: undefined,
    coverage: [],
    diagnostics: [...diagnostics, { severity: "error", file, line, message }],
  });
  const reason = typeof source === "string" ? checkOptions(options) : "the source must be a path";
  if (reason) return failed("", 0, reason);

  // What the source says is read again for each locale, and should be warned of once.
  const warned = new Set<string>();
  const warn: Warn = ({ file, line = 0 }, message) => {
    const key = `${file}:${line}:${message}`;
    if (!warned.has(key)) diagnostics.push({ severity: "warning", file, line, message });
    warned.add(key);
  };
  try {
    const { library, sourceLocale, textRules, strict } = options;
    const { messages, files, coverage } = buildCatalogues(source, sourceLocale, textRules, warn);
    const gaps = strict ? coverage.filter(({ missing }) => missing.length > 0) : [];
    if (gaps.length > 0) return { files: undefined, coverage, diagnostics: [...diagnostics, ...gaps.map(gapError)] };
    return {
      files: [...libraryFiles(options, fidlLibrary(library, messages), source), ...files],
      coverage,
      diagnostics,
    };
  } catch (error) {
    if (error instanceof FileError) return failed(error.path, error.line ?? 0, error.reason);
    throw error;
  }
}

/** Why the options cannot be used, if they cannot. */
export function checkOptions(options: Partial<StringsOptions> | undefined): string | undefined {
  const { sourceLocale, library, textRules, language } = options ?? {};
  if (typeof sourceLocale !== "string" || !canonicalLocale(sourceLocale)) {
    return `the source locale must be a locale such as en or pt-BR, not ${excerpt(String(sourceLocale))}`;
  }
  if (typeof library !== "string" || !LIBRARY_NAME.test(library)) {
    const rule = "lower-case letters and digits between dots, such as example.l10n";
    return `the library name must be ${rule}, not ${excerpt(String(library))}`;
  }
  if (textRules === undefined || textRules === "android" || textRules === "fuchsia")
    return checkGenerateOptions({ language });
  return `the text rules must be "android" or "fuchsia", not ${excerpt(String(textRules))}`;
}

function gapError({ file, locale, missing, total }: StringsCoverage): StringsDiagnostic {
  const message = `${locale} lacks ${missing.length} of ${total} messages: ${missing.join(", ")}`;
  return { severity: "error", file, line: 0, message };
}

function libraryFiles({ library, language }: StringsOptions, fidl: string, source: string): StringsOutput[] {
  const path = `${library}.fidl`;
  const { ir, diagnostics } = compile({ libraries: [{ files: [{ name: path, text: fidl }] }] });
  if (!ir) throw new FileError(source, `its FIDL library does not compile: ${diagnostics[0]?.message}`);
  return [
    { path, content: fidl },
    ...generate([ir], { language }).map(({ name, text }) => ({ path: name, content: text })),
  ];
}
