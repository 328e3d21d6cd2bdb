// Control characters other than tab and newline, and those that reorder or break a line.
const UNSAFE = /(?![\t\n])[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** One UTF-16 unit as an escape that JSON and JavaScript read back. */
export function spellOut(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Spells out the characters that a terminal would obey instead of show. JSON stays valid, with the same value. */
export function terminalSafe(text: string): string {
  return text.replace(UNSAFE, spellOut);
}

/** Whether to colour what goes to `stream`: NO_COLOR forbids it, FORCE_COLOR asks for it, else a terminal gets it. */
export function usesColor(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
  return stream.isTTY === true && TERM !== "dumb";
}
