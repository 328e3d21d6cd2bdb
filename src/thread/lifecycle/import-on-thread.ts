import { joinIfSpawned } from "../join/worker-thread.js";
import { importModule as importWithLoaders } from "../load/import-module.js";

/** Imports a user's module, be it TypeScript or CommonJS. A spawned thread goes on with the loaders that it has. */
export function importModule(url: string): Promise<Record<string, unknown>> {
  return joinIfSpawned()?.invitation.importModule(url) ?? importWithLoaders(url, import.meta.url);
}
