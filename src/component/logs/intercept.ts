/** Has `around` take the place of a method. The result undoes that, unless someone has since wrapped the method again. */
export function wrapMethod(
  target: object,
  key: string,
  around: (callOriginal: () => unknown, args: unknown[]) => unknown,
): () => void {
  const original = Reflect.get(target, key) as (...args: unknown[]) => unknown;
  const wasOwn = Object.hasOwn(target, key);
  function wrapper(this: unknown, ...args: unknown[]): unknown {
    return around(() => original.apply(this, args), args);
  }
  Reflect.set(target, key, wrapper);
  return () => {
    if (Reflect.get(target, key) !== wrapper) return;
    if (wasOwn) Reflect.set(target, key, original);
    else Reflect.deleteProperty(target, key);
  };
}

/** As `wrapMethod`. `divert` gives false to let a call through, and a call that it takes gives `result`. */
export function intercept(
  target: object,
  key: string,
  divert: (args: unknown[]) => boolean,
  result?: true,
): () => void {
  return wrapMethod(target, key, (callOriginal, args) => (divert(args) ? result : callOriginal()));
}
