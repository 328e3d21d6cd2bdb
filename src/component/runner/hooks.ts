// Every global hook that running a component sets, in the layers below and in Node.
import { createHook } from "node:async_hooks";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setAmbientLoopFinder, swapDefaultLoop } from "../../async-loop/index.js";
import { setComponentFinder } from "../../binding/index.js";
import { isStartingOwnTimer } from "../../channel/index.js";
import { captureOutput, intercept } from "../logs/index.js";
import type { Execution } from "./execution.js";
import { adoptResource, currentScope, scopeOf } from "./scope.js";

let inlineUsers = 0;
let undoSteps: (() => void)[] = [];

/** Gives this whole thread to one component. */
export function installThreadHooks(execution: Execution): void {
  swapDefaultLoop(execution.loop);
  captureOutput(() => execution.output);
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
  const hook = createHook({ init: noteResource }).enable();
  setAmbientLoopFinder(() => currentScope()?.execution.loop);
  setComponentFinder(() => currentScope()?.moniker);
  return [
    () => hook.disable(),
    () => setComponentFinder(undefined),
    () => setAmbientLoopFinder(undefined),
    ...captureOutput(() => currentScope()?.execution.output),
    // A listener would not do: the host's own, such as a test runner's, would hear of the crash too.
    intercept(process, "emit", divertCrash, true),
    intercept(process, "exit", divertExit),
    intercept(globalThis, "queueMicrotask", divertMicrotask),
  ];
}

function noteResource(_id: number, type: string, _trigger: number, resource: object): void {
  const scope = currentScope();
  if (scope === undefined || isStartingOwnTimer()) return;
  adoptResource(scope, resource);
  if (type === "Timeout") scope.timerStarted(resource as NodeJS.Timeout);
  else if (type === "Immediate") scope.immediateStarted(resource as NodeJS.Immediate);
}

function divertCrash([event, error, promise]: unknown[]): boolean {
  if (event !== "uncaughtException" && event !== "unhandledRejection") return false;
  const scope = event === "uncaughtException" ? currentScope() : scopeOf(promise);
  scope?.execution.crash(error);
  return scope !== undefined;
}

/** Node leaves a microtask's context before it reports what that threw, so the crash would pass for the host's. */
function divertMicrotask([callback]: unknown[]): boolean {
  const scope = currentScope();
  if (scope === undefined || typeof callback !== "function") return false;
  Promise.resolve().then(() => {
    try {
      callback();
    } catch (error) {
      scope.execution.crash(error);
    }
  });
  return true;
}

function divertExit([code]: unknown[]): false {
  const scope = currentScope();
  if (scope === undefined) return false;
  scope.execution.exit(Number(code ?? 0));
  // The caller does not expect to go on. What an ended component throws is ignored.
  throw new Error("the component has called process.exit");
}
