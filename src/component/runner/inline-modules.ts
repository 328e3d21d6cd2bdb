import { pathToFileURL } from "node:url";
import { installInlineHooks, installTranslationHook } from "./hooks.js";
import { loadMain } from "./program/load.js";
import type { ComponentMain, ProgramInfo } from "./program/types.js";
import { runIn } from "./scope.js";

type Environ = ProgramInfo["environ"];

/** A number for each `environ` that has been seen. Node's cache of modules is the process's, and so is this. */
const environIds = new Map<string, number>();

/** The modules of inline components. One that has been loaded can be started in the middle of a blocking call. */
export class InlineModules {
  private readonly modules = new Map<string, ComponentMain | Promise<ComponentMain>>();

  /** Never rejects: a module that cannot be loaded gives a program that throws why. */
  load(path: string, info: Pick<ProgramInfo, "dataDir" | "environ">): ComponentMain | Promise<ComponentMain> {
    const url = pathToFileURL(path).href + queryFor(info.environ);
    const known = this.modules.get(url) ?? runIn(undefined, () => this.import(url, info.dataDir, info.environ));
    this.modules.set(url, known);
    return known;
  }

  private async import(url: string, dataDir: string, environ: Environ): Promise<ComponentMain> {
    await installTranslationHook(dataDir, "inline");
    const env = environmentWith(environ);
    const removeHooks = env && installInlineHooks();
    const main = await runIn(env && { env }, () => loadMain(url)).catch((error: unknown) => (): never => {
      throw error;
    });
    removeHooks?.();
    this.modules.set(url, main);
    return main;
  }
}

/** The `process.env` of an inline component. Undefined if its manifest sets nothing, so that it shares the host's. */
export function environmentWith(environ: Environ): NodeJS.ProcessEnv | undefined {
  return Object.keys(environ).length === 0 ? undefined : { ...process.env, ...environ };
}

/** A module's top level may read its environment, so it is loaded once for each. */
function queryFor(environ: Environ): string {
  if (Object.keys(environ).length === 0) return "";
  const key = JSON.stringify(environ);
  if (!environIds.has(key)) environIds.set(key, environIds.size);
  return `?environ=${environIds.get(key)}`;
}
