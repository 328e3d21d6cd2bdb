// The buffers of mapped VMOs that have left this thread, so that one which comes back needs no trip to the supervisor.

/** Buffers that are held strongly until the next microtask. A thread that only makes blocking calls never gets there. */
const MAX_RECENT = 4;
const MAX_WEAK = 256;

// Both are by koid, oldest first. A WeakRef would keep its buffer for as long as this thread stays in one callback.
const recent = new Map<number, SharedArrayBuffer>();
const weak = new Map<number, WeakRef<SharedArrayBuffer>>();
const settled = Promise.resolve();

export function cacheBuffer(koid: number, buffer: SharedArrayBuffer): void {
  if (weak.has(koid)) return;
  if (recent.size === 0) settled.then(weaken);
  addBounded(recent, koid, buffer, MAX_RECENT);
}

export function cachedBuffer(koid: number): SharedArrayBuffer | undefined {
  const buffer = recent.get(koid) ?? weak.get(koid)?.deref();
  if (buffer === undefined) weak.delete(koid);
  return buffer;
}

export function uncacheBuffer(koid: number): void {
  recent.delete(koid);
  weak.delete(koid);
}

function weaken(): void {
  for (const [koid, buffer] of recent) addBounded(weak, koid, new WeakRef(buffer), MAX_WEAK);
  recent.clear();
}

function addBounded<Value>(map: Map<number, Value>, koid: number, value: Value, maxSize: number): void {
  map.set(koid, value);
  if (map.size > maxSize) map.delete(map.keys().next().value as number);
}
