/** A component cannot start, because its configuration is wrong. The message has a line for each key at fault. */
export class ConfigError extends Error {
  override readonly name = "ConfigError";
}
