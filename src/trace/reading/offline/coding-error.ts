/** The input of `decode` or `encode` is invalid. The message says how. */
export class CodingError extends Error {
  override readonly name = "CodingError";
}
