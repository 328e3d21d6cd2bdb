/** Adds `value` to the list that `map` keeps under `key`. */
export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const list = map.get(key);
  if (list) list.push(value);
  else map.set(key, [value]);
}

export function groupBy<K, V>(values: Iterable<V>, keyOf: (value: V) => K): Map<K, V[]> {
  const groups = new Map<K, V[]>();
  for (const value of values) append(groups, keyOf(value), value);
  return groups;
}

/** The index of the last item whose key is at most `key`, or -1. The items are sorted by key. */
export function lastIndexAtMost<T>(items: readonly T[], key: number, keyOf: (item: T) => number): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keyOf(items[middle] as T) <= key) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Asserts that an earlier pass has set `value`. A pass that fails stops the later ones. */
export function known<T>(value: T | undefined): T {
  if (value === undefined) throw new Error("The FIDL compiler ran a pass on an incomplete library; this is a bug");
  return value;
}
