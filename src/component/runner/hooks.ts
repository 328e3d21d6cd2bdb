// Every global hook that running a component sets, in the layers below and in Node.
import { createHook } from "node:async_hooks";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setAmbientLoopFinder, swapDefaultLoop } from "../../async-loop/index.js";
import { setComponentFinder } from "../../binding/index.js";
import { isStartingOwnTimer } from "../../channel/index.js";
import { captureOutput, intercept, wrapMethod } from "../logs/index.js";
import { noteCallbackEnded } from "./pending-work.js";
import type { Execution } from "./program/execution.js";
import { adoptResource, currentScope, scopeOf } from "./scope.js";

let inlineUsers = 0;
let undoSteps: (() => void)[] = [];

/** Gives this whole thread to one component. */
export function installThreadHooks(execution: Execution): void {
  swapDefaultLoop(execution.loop);
  captureOutput(() => execution.output);
  watchAbortTimeouts(() => execution);
  process.on("uncaughtException", (error) => execution.crash(error));
  process.on("unhandledRejection", (error) => execution.crash(error));
}

/**
 * Lets inline components share this thread, and gives the function that ends that. The async hook slows every promise
 * down, so the hooks are removed when their last user has gone.
 */
export function installInlineHooks(): () => void {
  if (inlineUsers++ === 0) undoSteps = install();
  return () => {
    if (--inlineUsers === 0) for (const undo of undoSteps.splice(0)) undo();
  };
}

/** Tells `Lookup` where a component's translations are. A package without any is spared loading its libraries. */
export async function installTranslationHook(dataDir: string, runner: "thread" | "inline"): Promise<void> {
  if (!existsSync(join(dataDir, "assets"))) return;
  const { setDataDirFinder } = await import("../../intl/index.js");
  setDataDirFinder(runner === "thread" ? () => dataDir : () => currentScope()?.dataDir);
}

function install(): (() => void)[] {
  const hook = createHook({ init: noteResource, after: noteCallbackEnded }).enable();
  setAmbientLoopFinder(() => currentScope()?.execution?.loop);
  setComponentFinder(() => currentScope()?.moniker);
  return [
    () => hook.disable(),
    () => setComponentFinder(undefined),
    () => setAmbientLoopFinder(undefined),
    ...captureOutput(() => currentScope()?.execution?.output),
    // A listener would not do: the host's own, such as a test runner's, would hear of the crash too.
    intercept(process, "emit", divertCrash, true),
    intercept(process, "exit", divertExit),
    intercept(globalThis, "queueMicrotask", divertMicrotask),
    watchAbortTimeouts(() => currentScope()?.execution),
    divertEnv(),
  ];
}

function noteResource(asyncId: number, type: string, _trigger: number, resource: object): void {
  const scope = currentScope();
  if (scope === undefined || isStartingOwnTimer()) return;
  adoptResource(scope, resource);
  scope.pendingWork?.add(asyncId, type, resource);
}

function watchAbortTimeouts(current: () => Execution | undefined): () => void {
  return wrapMethod(AbortSignal, "timeout", (callOriginal) => {
    const signal = callOriginal() as AbortSignal;
    current()?.abortTimeouts.add(signal);
    return signal;
  });
}

function divertEnv(): () => void {
  let hostEnv = process.env;
  Object.defineProperty(process, "env", {
    get: () => currentScope()?.env ?? hostEnv,
    set: (env: NodeJS.ProcessEnv) => {
      hostEnv = env;
    },
  });
  return () => void Object.defineProperty(process, "env", { value: hostEnv, writable: true });
}

function divertCrash([event, error, promise]: unknown[]): boolean {
  if (event !== "uncaughtException" && event !== "unhandledRejection") return false;
  const execution = (event === "uncaughtException" ? currentScope() : scopeOf(promise))?.execution;
  execution?.crash(error);
  return execution !== undefined;
}

/** Node leaves a microtask's context before it reports what that threw, so the crash would pass for the host's. */
function divertMicrotask([callback]: unknown[]): boolean {
  const execution = currentScope()?.execution;
  if (execution === undefined || typeof callback !== "function") return false;
  Promise.resolve().then(() => {
    try {
      callback();
    } catch (error) {
      execution.crash(error);
    }
  });
  return true;
}

function divertExit([code]: unknown[]): false {
  const execution = currentScope()?.execution;
  if (execution === undefined) return false;
  execution.exit(Number(code ?? 0));
  // The caller does not expect to go on. What an ended component throws is ignored.
  throw new Error("the component has called process.exit");
}
