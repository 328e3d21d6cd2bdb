/** What the compiler refuses to go beyond, so that no input can exhaust the stack or the heap. */
export const limits = {
  /** UTF-16 code units in one file. */
  fileLength: 8 * 1024 * 1024,
  /** Characters in one name, dots included. */
  nameLength: 1024,
  /** Levels of type parameters, inline layouts and parentheses, also when reached through aliases. */
  nesting: 100,
  /** Declarations and members in one library, generated ones included. */
  elements: 500_000,
  /** Members, references, and pieces of string constants and attributes that one library repeats. */
  expansion: 1_000_000,
  /** Methods that `compose` copies in one run. The IR repeats them, so a chain of n protocols has n²/2. */
  composedMethods: 100_000,
  /** Errors in one run; likewise warnings. */
  diagnostics: 200,
} as const;
