import { Handle } from "../../channel/index.js";
import type { Codec } from "../coding/codec.js";
import { shapeOf } from "../coding/probe.js";
import type { Shape } from "../format/shape.js";

/** Getters can invent a value without end, so the walk looks into no more than this many objects. */
const MAX_OBJECTS = 1 << 22;

/**
 * Closes the handles and endpoints that lie where the codec's type has one, and nothing else. The value may be
 * malformed, cyclic or have getters that throw. This function never throws.
 */
export function closeHandlesOf(codec: Codec<unknown> | undefined, value: unknown): void {
  if (!codec?.resource) return;
  const pending: [Shape, object][] = [];
  const seen = new Map<Shape, Set<object>>();
  const visit = (shape: Shape, part: unknown): void => {
    if (typeof part !== "object" || part === null) return;
    if (shape.kind === "optional" || shape.kind === "box") visit(shape.element, part);
    else if (shape.kind === "handle") closeHeld(part, "channel");
    else if (mayHoldHandles(shape) && pending.length < MAX_OBJECTS && !seen.get(shape)?.has(part)) {
      seen.set(shape, (seen.get(shape) ?? new Set<object>()).add(part));
      pending.push([shape, part]);
    }
  };
  attempt(() => visit(shapeOf(codec), value));
  // The loop also reaches what is pushed while it runs, so depth costs no stack.
  for (const [shape, object] of pending) attempt(() => visitParts(shape, object, visit));
}

function visitParts(shape: Shape, object: object, visit: (shape: Shape, part: unknown) => void): void {
  const get = (key: string): unknown => attempt(() => (object as Record<string, unknown>)[key]);
  if ("element" in shape) {
    // Going by keys makes a huge sparse array cheap.
    if (Array.isArray(object))
      for (const index of Object.keys(object)) if (INDEX.test(index)) visit(shape.element, get(index));
  } else if (shape.kind === "union") {
    const kind = get("kind");
    const member = shape.members.find(({ key }) => key === kind);
    if (member !== undefined) visit(member.shape, get("value"));
  } else if ("members" in shape) {
    for (const member of shape.members) if (mayHoldHandles(member.shape)) visit(member.shape, get(member.key));
  }
}

const INDEX = /^\d+$/;

function mayHoldHandles(shape: Shape): boolean {
  if ("element" in shape) return mayHoldHandles(shape.element);
  return shape.kind === "handle" || ("resource" in shape && shape.resource);
}

/** Closes what was passed as a list of handles or dispositions, whatever else is in it. This function never throws. */
export function closeHandleList(handles: unknown): void {
  for (const item of [handles].flat()) closeHeld(item, "handle");
}

/** Closes a handle, or the one that an endpoint or a disposition holds under `key`. */
function closeHeld(holder: unknown, key: "channel" | "handle"): void {
  attempt(() => {
    const handle = holder instanceof Handle ? holder : (holder as Record<string, unknown> | undefined)?.[key];
    if (handle instanceof Handle) handle.close();
  });
}

/** A getter that throws, or a revoked proxy, must not keep the handles beside it open. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
