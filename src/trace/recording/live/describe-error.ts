const MAX_CAUSES = 8;

/** The stack of an error, followed by those of its causes. */
export function stackOf(thrown: unknown): string | undefined {
  const stacks: string[] = [];
  for (let error = thrown; error instanceof Error && stacks.length < MAX_CAUSES; error = error.cause) {
    stacks.push(typeof error.stack === "string" ? error.stack : `${error.name}: ${error.message}`);
  }
  return stacks.length === 0 ? undefined : stacks.join("\nCaused by: ");
}
