// Knows which inline component the running code belongs to. AsyncLocalStorage would get this wrong: a loop runs in
// the async context of whoever woke it, so a server would pass for its client. The hooks slow every promise down, and
// are installed only while an inline component runs.
import { createHook, executionAsyncResource } from "node:async_hooks";
import { activeLoop, type Loop, setAmbientLoopFinder } from "../../async-loop/index.js";
import { setComponentFinder } from "../../binding/index.js";
import { isStartingOwnTimer } from "../../channel/index.js";
import { captureOutput, intercept } from "../logs/index.js";
import type { Execution } from "./execution.js";

/** An inline component. */
export interface Scope {
  readonly moniker: string;
  readonly dataDir: string;
  readonly execution: Execution;
  timerStarted(timer: NodeJS.Timeout): void;
  immediateStarted(immediate: NodeJS.Immediate): void;
}

const SCOPE = Symbol("zirconia.component");
type Marked = { [SCOPE]?: Scope | undefined };

const scopesOfLoops = new WeakMap<Loop, Scope>();
/** Holds until a loop other than `loop` begins a job. */
let forced: { readonly scope: Scope | undefined; readonly loop: Loop | undefined } | undefined;
let openScopes = 0;
let undoSteps: (() => void)[] = [];

function currentScope(): Scope | undefined {
  if (openScopes === 0) return undefined;
  const loop = activeLoop();
  if (forced !== undefined && forced.loop === loop) return forced.scope;
  return loop === undefined ? (executionAsyncResource() as Marked)[SCOPE] : scopesOfLoops.get(loop);
}

/** The data folder of the inline component whose code is running. */
export function currentDataDir(): string | undefined {
  return currentScope()?.dataDir;
}

/** Runs `action` as part of a component or, without one, as the host. */
export function runIn<T>(scope: Scope | undefined, action: () => T): T {
  const outer = forced;
  forced = { scope, loop: activeLoop() };
  try {
    return action();
  } finally {
    forced = outer;
  }
}

/** Begins to follow a component. The result ends that. */
export function openScope(scope: Scope): () => void {
  scopesOfLoops.set(scope.execution.loop, scope);
  if (openScopes++ === 0) undoSteps = install();
  return () => {
    if (--openScopes === 0) for (const undo of undoSteps.splice(0)) undo();
  };
}

function install(): (() => void)[] {
  const hook = createHook({ init: markResource }).enable();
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

function markResource(_id: number, type: string, _trigger: number, resource: object): void {
  const scope = currentScope();
  if (scope === undefined || isStartingOwnTimer()) return;
  (resource as Marked)[SCOPE] = scope;
  if (type === "Timeout") scope.timerStarted(resource as NodeJS.Timeout);
  else if (type === "Immediate") scope.immediateStarted(resource as NodeJS.Immediate);
}

function divertCrash([event, error, promise]: unknown[]): boolean {
  let scope: Scope | undefined;
  if (event === "uncaughtException") scope = currentScope();
  else if (event === "unhandledRejection") scope = (promise as Marked | undefined)?.[SCOPE];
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
