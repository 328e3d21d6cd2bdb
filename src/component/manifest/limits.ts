/** What one manifest may ask of the loader. docs/manifests.md states these. */
export const LIMITS = {
  /** For the manifest and its shards together. */
  bytes: 4 * 1024 * 1024,
  nesting: 64,
  includes: 256,
  /** Names times sources times targets, over all entries. */
  routes: 200_000,
  problems: 50,
} as const;
