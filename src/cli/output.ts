import { usesColor } from "../files/index.js";
import { printableLines } from "../text/index.js";

export { usesColor };

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;

/** Gives `text` made safe, and in `style` if `stream` takes colour. Write the result to `stream` directly. */
export function paint(stream: NodeJS.WriteStream, style: keyof typeof STYLES, text: string): string {
  return usesColor(stream) ? `\x1b[${STYLES[style]}m${printableLines(text)}\x1b[0m` : printableLines(text);
}

/** Prints a line on standard output. */
export function print(text: string): void {
  process.stdout.write(`${printableLines(text)}\n`);
}

/** Prints a line on standard error. */
export function printNote(text: string): void {
  process.stderr.write(`${printableLines(text)}\n`);
}

/** Prints `error: message` or `warning: message` on standard error. */
export function printDiagnostic(severity: "error" | "warning", message: string): void {
  const label = paint(process.stderr, severity === "error" ? "red" : "yellow", `${severity}:`);
  process.stderr.write(`${label} ${printableLines(message)}\n`);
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
