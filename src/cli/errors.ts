import { printDiagnostic } from "./output.js";

export const EXIT_FAILURE = 1;
export const EXIT_USAGE = 2;

/** The command line is wrong in a way that Commander cannot see. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

/** Prints what a command threw, and sets the exit code. */
export function reportError(error: unknown): void {
  printDiagnostic("error", describe(error));
  process.exitCode = error instanceof UsageError ? EXIT_USAGE : EXIT_FAILURE;
}

function describe(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // These point at a defect in code, not at bad input, so whoever mends it needs the stack.
  const isDefect = error instanceof TypeError || error instanceof ReferenceError || error instanceof RangeError;
  return (isDefect && error.stack) || error.message;
}
