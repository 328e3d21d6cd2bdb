import type { MethodEntry, MethodTable } from "../common/method-table.js";

/** An object with a function for each of the protocol's events. */
export function makeEventSender(table: MethodTable, emit: (event: MethodEntry, payload: unknown) => void): object {
  const events = table.methods.filter((method) => method.isEvent);
  return Object.fromEntries(events.map((event) => [event.key, (payload: unknown): void => emit(event, payload)]));
}
