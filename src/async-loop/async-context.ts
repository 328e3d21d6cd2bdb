import { nodeModule } from "../channel/index.js";

/** The stores that every AsyncLocalStorage had at one moment. */
export interface AsyncContext {
  runInAsyncScope<This>(callback: (this: This) => void, receiver: This): void;
}

interface AsyncHooks {
  AsyncResource: new (type: string, options: { requireManualDestroy: boolean }) => AsyncContext;
}

const AsyncResource = /* @__PURE__ */ nodeModule<AsyncHooks>("node:async_hooks")?.AsyncResource;

/** The current context; undefined in a browser, which has none. */
export function captureContext(): AsyncContext | undefined {
  return AsyncResource && new AsyncResource("zirconia", { requireManualDestroy: true });
}
