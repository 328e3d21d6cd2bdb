/** The input of `decode` or `encode` is at fault. The message says how. */
export class CodingError extends Error {
  override readonly name = "CodingError";
}
