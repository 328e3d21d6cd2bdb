// Knows which inline component the running code belongs to. A loop's job belongs to the loop's component, and any other
// callback to the component that made its timer, promise or request. The async hook that counts a component's pending
// work marks those as they are made, so no AsyncLocalStorage is needed beside it.
import { AsyncResource, executionAsyncResource } from "node:async_hooks";
import { activeLoop, type Loop } from "../../async-loop/index.js";
import type { Execution } from "./program/execution.js";

/** An inline component or, with `env` alone, the loading of its module. */
export interface Scope {
  /** What `process.env` is here, if not the host's. */
  readonly env: NodeJS.ProcessEnv | undefined;
  readonly moniker?: string;
  readonly dataDir?: string;
  readonly execution?: Execution;
  readonly pendingWork?: { add(asyncId: number, type: string, resource: object): void };
}

const SCOPE = Symbol("zirconia.component");
type Marked = { [SCOPE]?: Scope | undefined };

/** Made at load, and so outside any store that a caller has in an AsyncLocalStorage. */
const emptyContext = new AsyncResource("zirconia.realm");
/** Bun's `executionAsyncResource` opens stdin, which would call our async hook without end. */
const runningResource: () => unknown = process.versions.bun === undefined ? executionAsyncResource : () => undefined;
const scopesOfLoops = new WeakMap<Loop, Scope>();
/** The scope that `runIn` has set. It holds until a loop other than `loop` begins a job. */
let forced: { readonly scope: Scope | undefined; readonly loop: Loop | undefined } | undefined;

/** The inline component whose code is running. */
export function currentScope(): Scope | undefined {
  const loop = activeLoop();
  if (forced !== undefined && forced.loop === loop) return forced.scope;
  return loop === undefined ? scopeOf(runningResource()) : scopesOfLoops.get(loop);
}

/** The component that made an async resource, such as a promise. */
export function scopeOf(resource: unknown): Scope | undefined {
  return (resource as Marked | undefined)?.[SCOPE];
}

/** Makes the callbacks of an async resource part of a component. */
export function adoptResource(scope: Scope, resource: object): void {
  (resource as Marked)[SCOPE] = scope;
}

/** Makes the jobs of a loop part of a component. */
export function adoptLoop(scope: Scope, loop: Loop): void {
  scopesOfLoops.set(loop, scope);
}

/** Runs `action` as part of a component or, without one, as the host. It sees no AsyncLocalStorage of the caller's. */
export function runIn<T>(scope: Scope | undefined, action: () => T): T {
  const outer = forced;
  forced = { scope, loop: activeLoop() };
  try {
    // A context of its own, which `enterWith` may change.
    return emptyContext.runInAsyncScope(() => new AsyncResource("zirconia.component").runInAsyncScope(action));
  } finally {
    forced = outer;
  }
}

/** Calls the host's code. What that throws is the host's unhandled rejection, and leaves the realm in order. */
export function callHost(callback: () => void): void {
  runIn(undefined, () => {
    try {
      callback();
    } catch (error) {
      Promise.reject(error);
    }
  });
}
