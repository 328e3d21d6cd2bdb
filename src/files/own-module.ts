// Threads import this file by itself, so it imports nothing.

/** Whether this copy of the package is its TypeScript source, which needs a loader, rather than the build or a bundle. */
export const IS_SOURCE: boolean = /\/own-module\.ts($|[?#])/.test(import.meta.url);

/** Whether this copy is the build's CommonJS form, which Jest loads. There `import()` means `require`, so it takes no URL. */
export const IS_COMMONJS: boolean = /\.cjs$/.test(import.meta.url);

/** The URL of one of our own modules. `path` has no extension, and is relative to `base`, the caller's `import.meta.url`. */
export function ownModuleUrl(path: string, base: string): URL {
  return new URL(`${path}.${IS_SOURCE ? "ts" : "js"}`, base);
}
