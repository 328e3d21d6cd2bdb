// The first code that each thread runs. A bundle of this package has no files to start threads from, so these are text.
// scripts/build/join-layers.ts replaces this module with the text of boot.ts and supervisor.ts and all that they use.
import { IS_SOURCE, ownModuleUrl } from "../../files/own-module.js";

export function bootScript(): string {
  return scriptThatImports("./boot", "../join/index");
}

export function supervisorScript(): string {
  return scriptThatImports("./supervisor");
}

/** A script that calls the first module's `main` with the others. Node 20 does not pass `--import tsx` on to workers. */
function scriptThatImports(...paths: string[]): string {
  const load = (url: URL | string): string => `(await import(${JSON.stringify(url)}))`;
  const [entry, ...others] = paths.map((path) => load(ownModuleUrl(path, import.meta.url)));
  const prelude = IS_SOURCE ? `${load(import.meta.resolve("tsx/esm/api"))}.register();` : "";
  return `(async () => { ${prelude} ${entry}.main(${others}); })();`;
}
