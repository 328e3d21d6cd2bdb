// Code is built as nested lists of lines, so that templates can be laid out like what they print.

/** A line, several, or none. */
export type Lines = string | false | undefined | readonly Lines[];

export const PURE = "/* @__PURE__ */";

const WIDTH = 120;

export function flatten(lines: Lines, into: string[] = []): string[] {
  if (typeof lines === "string") into.push(lines);
  else if (lines) for (const line of lines) flatten(line, into);
  return into;
}

export function indent(lines: Lines, levels = 1): string[] {
  const margin = "  ".repeat(levels);
  return flatten(lines).map((line) => margin + line);
}

/** A comma-separated list between two brackets: on one line if that fits after `margin` columns, else filled. */
export function list(open: string, items: readonly string[], close: string, margin = 2): Lines {
  const space = open.endsWith("{") && items.length > 0 ? " " : "";
  const line = `${open}${space}${items.join(", ")}${space}${close}`;
  if (margin + line.length <= WIDTH) return line;
  return [
    open,
    indent(
      wrap(
        items.map((item) => `${item},`),
        margin + 2,
      ),
    ),
    close,
  ];
}

/** A statement made of phrases, with its further lines indented. */
export function fill(start: string, phrases: readonly string[], margin: number): Lines {
  const [first, ...rest] = wrap([start, ...phrases], margin + 2);
  return [first, indent(rest)];
}

function wrap(phrases: readonly string[], margin: number): string[] {
  const rows: string[] = [];
  for (const phrase of phrases) {
    const row = rows.at(-1);
    if (row === undefined || margin + row.length + 1 + phrase.length > WIDTH) rows.push(phrase);
    else rows[rows.length - 1] = `${row} ${phrase}`;
  }
  return rows;
}

/** Like {@link list}, but with an item to a line where one line will not do. */
export function listOrColumn(open: string, items: readonly string[], close: string, margin: number): Lines {
  const line = list(open, items, close, margin);
  return typeof line === "string" ? line : [open, indent(items.map((item) => `${item},`)), close];
}
