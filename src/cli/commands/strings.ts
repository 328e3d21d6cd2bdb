import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { Command, Option } from "commander";
import type { StringsCoverage, StringsOptions } from "../../strings/index.js";
import { EXIT_FAILURE, UsageError } from "../errors.js";
import { languageOption } from "../libraries/options.js";
import { print, printDiagnostic } from "../output.js";

interface Flags extends StringsOptions {
  readonly out: string;
}

const HELP = `
Translations are found beside the source: strings_fr.xml, fr/strings.xml,
values-pt-rBR/strings.xml or values-b+sr+Latn/strings.xml.

Example:
  zirconia strings res/values/strings.xml --source-locale en --library example.l10n --out gen`;

export function stringsCommand(): Command {
  return new Command("strings")
    .description("turn strings.xml and its translations into message ids and catalogues")
    .argument("<source>", "the source strings.xml, or the folder that holds it")
    .requiredOption("--source-locale <locale>", "the language of the source, such as en")
    .requiredOption("--library <name>", "the FIDL library to declare MessageIds in")
    .requiredOption("--out <dir>", "where to write; this is then a dataDir for Lookup")
    .addOption(
      new Option(
        "--text-rules <rules>",
        "whose rules for escapes, quotes and white space apply (default: by layout)",
      ).choices(["android", "fuchsia"]),
    )
    .addOption(languageOption())
    .option("--strict", "fail if a translation lacks a message")
    .addHelpText("after", HELP)
    .action(run);
}

async function run(source: string, flags: Flags): Promise<void> {
  const { compileStrings, isStringsOutput, checkOptions } = await import("../../strings/index.js");
  const { textMatching, writeFiles } = await import("../../files/index.js");
  const reason = checkOptions(flags);
  if (reason) throw new UsageError(reason);

  const { files, coverage, diagnostics } = compileStrings(source, flags);
  for (const { severity, file, line, message } of diagnostics) {
    printDiagnostic(severity, `${line > 0 ? `${file}:${line}` : file}: ${message}`);
  }
  if (files) {
    const outputs = files.map(({ path, content }) => {
      return { path: join(flags.out, path), content, isOurs: textMatching((text) => isStringsOutput(path, text)) };
    });
    writeFiles(outputs, { warn: (path, message) => printDiagnostic("warning", `${path}: ${message}`) });
    warnOfLeftovers(join(flags.out, "assets", "locales"), coverage);
  } else {
    process.exitCode = EXIT_FAILURE;
  }
  printCoverage(coverage);
}

/** They may be the user's own, so they are not deleted. */
function warnOfLeftovers(locales: string, coverage: readonly StringsCoverage[]): void {
  for (const name of readdirSync(locales)) {
    const file = join(locales, name, "l10n.json");
    if (coverage.some(({ locale }) => locale === name) || !existsSync(file)) continue;
    printDiagnostic("warning", `${file}: no translation made this, but Lookup will offer it; delete it if it is stale`);
  }
}

function printCoverage(coverage: readonly StringsCoverage[]): void {
  const width = Math.max(...coverage.map(({ locale }) => locale.length));
  for (const [index, { locale, translated, total, missing, unused }] of coverage.entries()) {
    const count = `${String(translated).padStart(String(total).length)}/${total}`;
    const percent = `${total === 0 ? 100 : Math.floor((100 * translated) / total)}%`.padStart(4);
    const notes = [
      index === 0 && "source",
      missing.length > 0 && `${missing.length} missing`,
      unused.length > 0 && `${unused.length} not in the source`,
    ];
    print(`${locale.padEnd(width)}  ${count}  ${percent}  ${notes.filter(Boolean).join(", ")}`.trimEnd());
  }
}
