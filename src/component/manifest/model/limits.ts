/** The limits on one manifest, which docs/manifests.md states. */
export const LIMITS = {
  /** For the manifest and its shards together. */
  bytes: 4 * 1024 * 1024,
  nesting: 64,
  includes: 256,
  /** Names times sources times targets, over all entries. */
  routes: 200_000,
  diagnostics: 50,
} as const;
