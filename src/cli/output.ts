const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;

// Control characters other than tab and newline, and those that reorder or break a line.
const UNSAFE = /(?![\t\n])[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Spells out the characters that a terminal would obey instead of show. JSON stays valid, with the same value. */
export function terminalSafe(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Whether to colour what goes to `stream`: NO_COLOR forbids it, FORCE_COLOR asks for it, else a terminal gets it. */
export function usesColor(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
  return stream.isTTY === true && TERM !== "dumb";
}

/** Gives `text` made safe, and in `style` if `stream` takes colour. Write the result to `stream` directly. */
export function paint(stream: NodeJS.WriteStream, style: keyof typeof STYLES, text: string): string {
  return usesColor(stream) ? `\x1b[${STYLES[style]}m${terminalSafe(text)}\x1b[0m` : terminalSafe(text);
}

/** Prints a line on standard output. */
export function print(text: string): void {
  process.stdout.write(`${terminalSafe(text)}\n`);
}

/** Prints a line on standard error. */
export function printNote(text: string): void {
  process.stderr.write(`${terminalSafe(text)}\n`);
}

/** Prints `error: message` or `warning: message` on standard error. */
export function printProblem(severity: "error" | "warning", message: string): void {
  const label = paint(process.stderr, severity === "error" ? "red" : "yellow", `${severity}:`);
  process.stderr.write(`${label} ${terminalSafe(message)}\n`);
}

/** Ends quietly when the reader of our output has gone, as in `zirconia ... | head`. */
export function ignoreClosedPipes(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") throw error;
      // Not at once: a command that is about to finish must still set its exit code.
      if (stream === process.stdout) setImmediate(() => process.exit());
    });
  }
}
