import { printable } from "../../text/index.js";
import { limits } from "../common/limits.js";
import { placeOf, type Span } from "../common/source.js";
import { catalogue, type DiagnosticKind } from "./catalogue.js";
import type { Diagnostic } from "./diagnostic.js";

/** A span is shown as `file:line:column`. */
type Argument = string | number | bigint | Span;

type Placeholders<Message> = Message extends `${string}%${string}%${infer Rest}`
  ? [Argument, ...Placeholders<Rest>]
  : [];

/** One argument for each placeholder of the message, then perhaps a sentence to add. */
export type Arguments<K extends DiagnosticKind> = [
  ...Placeholders<(typeof catalogue)[K][1]>,
  hint?: string | undefined,
];

/** Ends a run that has hit a limit. What was reported before it stands. */
export class Abort extends Error {}

const ARGUMENT_LENGTH = 200;
const EXCERPT_PART_LENGTH = 100;

/** Collects a run's diagnostics. */
export class Reporter {
  readonly diagnostics: Diagnostic[] = [];
  /** Counts repeated errors too, so that a pass can tell whether it failed. */
  errorCount = 0;
  private readonly counts = { error: 0, warning: 0 };
  // A declaration is checked once for each of its revisions, which mostly finds the same errors again.
  private readonly seen = new Set<string>();

  /** Gives `undefined`, so that a function can report and give up in one statement. */
  report<K extends DiagnosticKind>(kind: K, span: Span | undefined, ...values: Arguments<K>): undefined {
    const diagnostic = describe(kind, span, values as (Argument | undefined)[]);
    const { id, severity, file, line, column, message } = diagnostic;
    if (severity === "error") this.errorCount++;

    const key = `${id} ${file}:${line}:${column} ${message}`;
    if (this.seen.has(key)) return undefined;
    if (this.counts[severity] < limits.diagnostics) {
      this.counts[severity]++;
      this.seen.add(key);
      this.diagnostics.push(diagnostic);
    } else if (severity === "error") {
      this.abort("tooManyErrors", span, limits.diagnostics);
    }
    return undefined;
  }

  /** Reports that a limit is reached, and ends the run. */
  abort<K extends DiagnosticKind>(kind: K, span: Span | undefined, ...values: Arguments<K>): never {
    this.errorCount++;
    this.diagnostics.push(describe(kind, span, values as (Argument | undefined)[]));
    throw new Abort();
  }
}

function describe(kind: DiagnosticKind, span: Span | undefined, values: (Argument | undefined)[]): Diagnostic {
  const [id, template, severity = "error"] = catalogue[kind];
  let next = 0;
  const sentence = template.replace(/%\w+%/g, () => show(values[next++] ?? ""));
  const hint = values[next];
  const message = hint === undefined ? sentence : `${sentence}. ${hint}`;
  if (!span) return { id, severity, message, file: "", line: 0, column: 0, length: 0 };
  return { id, severity, message, ...placeOf(span), excerpt: excerptOf(span) };
}

function show(value: Argument): string {
  if (typeof value !== "object") return printable(keepStart(String(value), ARGUMENT_LENGTH));
  const { file, line, column } = placeOf(value);
  return `${printable(file)}:${line}:${column}`;
}

function keepStart(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

function excerptOf({ source, start, end }: Span): NonNullable<Diagnostic["excerpt"]> {
  const lineStart = source.lineAt(start).start;
  const from = Math.max(lineStart, start - EXCERPT_PART_LENGTH);
  const [rest = ""] = source.text.slice(start, start + 2 * EXCERPT_PART_LENGTH + 1).split("\n", 1);
  const shown = keepStart(rest, 2 * EXCERPT_PART_LENGTH);
  return {
    before: (from > lineStart ? "…" : "") + source.text.slice(from, start),
    marked: shown.slice(0, end - start),
    after: shown.slice(end - start),
  };
}
