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
  const rows: string[] = [];
  let row = "";
  for (const item of items) {
    if (row !== "" && margin + row.length + item.length + 4 > WIDTH) {
      rows.push(row);
      row = "";
    }
    row += `${row === "" ? "" : " "}${item},`;
  }
  return [open, indent([rows, row]), close];
}

/** Like {@link list}, but with an item to a line where one line will not do. */
export function listOrColumn(open: string, items: readonly string[], close: string, margin: number): Lines {
  const line = list(open, items, close, margin);
  return typeof line === "string" ? line : [open, indent(items.map((item) => `${item},`)), close];
}
