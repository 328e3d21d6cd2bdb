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
