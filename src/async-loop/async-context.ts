import { nodeModule } from "../channel/index.js";

/** The stores that every AsyncLocalStorage had at one moment. */
export interface AsyncContext {
  runInAsyncScope<This>(callback: (this: This) => void, receiver: This): void;
}

interface AsyncHooks {
  AsyncResource: new (type: string, options: { requireManualDestroy: boolean }) => AsyncContext;
  AsyncLocalStorage: { readonly prototype: object };
}

const asyncHooks = /* @__PURE__ */ nodeModule<AsyncHooks>("node:async_hooks");

/**
 * Entering a context costs a fifth of a call, and most programs have no store. Before Node 24, the first store turns on
 * async hooks, which put an id on each new promise under this key. It is undefined on hosts that work in any other way.
 */
const ASYNC_ID = /* @__PURE__ */ findAsyncIdKey();

/** Made while no store existed. */
let blank: AsyncContext | undefined;

/** Stands for every context that was captured while no store existed. Each run gets a scope of its own. */
const NO_STORES: AsyncContext = {
  runInAsyncScope(callback, receiver): void {
    blank?.runInAsyncScope(() => createContext()?.runInAsyncScope(callback, receiver), undefined);
  },
};

/** The current context; undefined in a browser, which has none. */
export function captureContext(): AsyncContext | undefined {
  if (mayHaveStores()) return createContext();
  blank ??= createContext();
  return NO_STORES;
}

/** False if code would see the same stores outside the context as in it. */
export function mustEnter(context: AsyncContext | undefined): context is AsyncContext {
  return context === NO_STORES ? mayHaveStores() : context !== undefined;
}

function createContext(): AsyncContext | undefined {
  return asyncHooks && new asyncHooks.AsyncResource("zirconia", { requireManualDestroy: true });
}

function mayHaveStores(): boolean {
  return ASYNC_ID === undefined || ASYNC_ID in nativePromise();
}

/** The global `Promise` may be a library's. */
async function nativePromise(): Promise<void> {}

function findAsyncIdKey(): symbol | undefined {
  if (asyncHooks === undefined || !("_propagate" in asyncHooks.AsyncLocalStorage.prototype)) return undefined;
  return Object.getOwnPropertySymbols(createContext()).find(({ description }) => description === "async_id_symbol");
}
