// For members that are named like something that every object inherits, such as `toString`.

/** What such a property of a table holds when the member is absent. */
// biome-ignore lint/complexity/noBannedTypes: the members of `Object` are exactly what is meant
export type Inherited<Key extends keyof Object> = Object[Key];

/** Reads such a member without taking the inherited function for it. */
export function own(value: object, key: string): unknown {
  return Object.hasOwn(value, key) ? (value as Record<string, unknown>)[key] : undefined;
}
