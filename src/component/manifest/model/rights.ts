const BROWSE = ["connect", "enumerate", "traverse"];
const READ = [...BROWSE, "read_bytes", "get_attributes"];
const WRITE = [...BROWSE, "write_bytes", "update_attributes", "modify_directory"];
const EXECUTE = [...BROWSE, "execute"];

const ALIASES = new Map([
  ["r*", READ],
  ["w*", WRITE],
  ["x*", EXECUTE],
  ["rw*", [...READ, ...WRITE]],
  ["rx*", [...READ, ...EXECUTE]],
]);

/** Every word that `rights` accepts. */
export const RIGHT_WORDS: readonly string[] = [...new Set([...ALIASES.keys(), ...READ, ...WRITE, ...EXECUTE, "admin"])];

/** Directory rights with aliases such as `r*` spelled out. */
export function expandRights(words: readonly string[]): string[] {
  return [...new Set(words.flatMap((word) => ALIASES.get(word) ?? word))];
}

/** The rights in the order of their bits in fuchsia.io's `Operations`, lowest first. */
const BIT_ORDER = [
  "connect",
  "read_bytes",
  "write_bytes",
  "execute",
  "get_attributes",
  "update_attributes",
  "enumerate",
  "traverse",
  "modify_directory",
];

/** Directory rights as a value of fuchsia.io's `Operations`. Undefined means no limit, and gives every right. */
export function rightsMask(words: readonly string[] | undefined): bigint {
  const rights = words ? expandRights(words) : BIT_ORDER;
  return BIT_ORDER.reduce((mask, right, bit) => (rights.includes(right) ? mask | (1n << BigInt(bit)) : mask), 0n);
}
