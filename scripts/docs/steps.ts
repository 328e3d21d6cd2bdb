// Reads what a page tells its reader to do. The line above each fenced block is a mark, which rendering hides:
//   <!-- file: PATH -->    the block is written to that file
//   <!-- run -->           the block is run by bash, and must succeed; with "run: fails" it must not
//   <!-- output -->        the block is all that the run before it prints; "..." stands for any text or lines
//   <!-- skip: REASON -->  the block is left alone

export interface FileStep {
  readonly kind: "file";
  readonly place: string;
  readonly path: string;
  readonly content: string;
}

export interface RunStep {
  readonly kind: "run";
  readonly place: string;
  readonly script: string;
  readonly mustFail: boolean;
  output?: string;
}

export type Step = FileStep | RunStep;

interface Block {
  readonly place: string;
  readonly lineAbove: string;
  readonly text: string;
}

const MARK = /^<!-- (?:file: (?<path>\S+)|(?<run>run(?:: fails)?)|(?<output>output)|skip: .+) -->$/;

/** Throws if a block has no mark, so that none goes unchecked by accident. */
export function readSteps(markdown: string, file: string): Step[] {
  const steps: Step[] = [];
  for (const { place, lineAbove, text } of fencedBlocks(markdown, file)) {
    const mark = MARK.exec(lineAbove.trim())?.groups;
    if (!mark) throw new Error(`${place}: the line above this block must be a mark; see scripts/docs/steps.ts`);
    if (mark.path) steps.push({ kind: "file", place, path: mark.path, content: text });
    if (mark.run) steps.push({ kind: "run", place, script: text, mustFail: mark.run !== "run" });
    if (!mark.output) continue;
    const last = steps.at(-1);
    if (last?.kind !== "run" || last.output !== undefined) throw new Error(`${place}: this output follows no run`);
    last.output = text;
  }
  if (!steps.some((step) => step.kind === "run" && step.output !== undefined)) {
    throw new Error(`${file}: no output is stated, so there is nothing to check`);
  }
  return steps;
}

function* fencedBlocks(markdown: string, file: string): Generator<Block> {
  const lines = markdown.split(/\r?\n/);
  for (let start = 0; start < lines.length; start++) {
    const [, indent = "", fence] = /^(\s*)(`{3,}|~{3,})/.exec(lines[start] ?? "") ?? [];
    if (fence === undefined) continue;
    const place = `${file}:${start + 1}`;
    const end = lines.findIndex((line, index) => index > start && line.trim() === fence);
    if (end < 0) throw new Error(`${place}: this block does not end`);
    const body = lines.slice(start + 1, end).map((line) => `${line.slice(indent.length)}\n`);
    // Formatters put a blank line after a comment.
    const lineAbove = lines[start - 1]?.trim() || lines[start - 2] || "";
    yield { place, lineAbove, text: body.join("") };
    start = end;
  }
}

/** Whether `actual` is `stated`, where a line "..." is any lines, and "..." within a line any text. */
export function outputMatches(stated: string, actual: string): boolean {
  const quote = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const patterns = stated
    .trim()
    .split("\n")
    .map((line) => (line === "..." ? "(?:.*\\n)*" : `${line.split("...").map(quote).join(".*")}\\n`));
  return new RegExp(`^${patterns.join("")}$`).test(`${actual.trim()}\n`);
}
