import { Handle } from "../../channel/index.js";

/** Getters can make up a graph without end, so the walk gives up after this many objects. */
const MAX_OBJECTS = 1 << 20;

/** @deprecated Use `closeHandlesOf`. Closes every handle and endpoint that can be reached through a value's own enumerable properties. Never throws. */
export function closeHandlesIn(value: unknown): void {
  if (typeof value !== "object" || value === null) return;
  // A Set visits what is added while it is being iterated, so it is both the queue and the guard against cycles.
  const found = new Set<object>([value]);
  for (const object of found) {
    try {
      if (object instanceof Handle) object.close();
      else if (!ArrayBuffer.isView(object)) collect(object, found);
    } catch {
      // A revoked proxy, say: nothing can be reached through it.
    }
  }
}

function collect(object: object, found: Set<object>): void {
  for (const child of childrenOf(object)) {
    if (typeof child !== "object" || child === null) continue;
    if (found.size < MAX_OBJECTS) found.add(child);
    else if (child instanceof Handle) child.close();
  }
}

function childrenOf(object: object): unknown[] {
  try {
    return Object.values(object);
  } catch {
    // One getter that throws must not hide its neighbours.
    return Object.keys(object).map((key) => {
      try {
        return (object as Record<string, unknown>)[key];
      } catch {
        return undefined;
      }
    });
  }
}
