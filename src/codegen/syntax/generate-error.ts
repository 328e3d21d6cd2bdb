/** The IR cannot be turned into TypeScript. The message names the library or declaration, and the cause. */
export class GenerateError extends Error {
  override name = "GenerateError";
}
