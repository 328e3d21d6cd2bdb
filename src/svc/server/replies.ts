// Nodes report failures by throwing a ZxError. These functions turn that into fuchsia.io's two forms of reply.
import type { Result } from "../../binding/index.js";
import { Status, ZxError } from "../../channel/index.js";

/** The status is written as a number, which lets a bundler drop the constant. */
export const NOT_SUPPORTED = { ok: false, error: -2 as typeof Status.NOT_SUPPORTED } as const;

/** The reply of a method that is declared with `error zx.Status`. */
export function resultOf<Value extends object>(action: () => Value): Result<Value, number>;
export function resultOf(action: () => void): Result<undefined, number>;
export function resultOf(action: () => unknown): Result<unknown, number> {
  try {
    return { ok: true, value: action() };
  } catch (error) {
    if (error instanceof ZxError) return { ok: false, error: error.status };
    throw error;
  }
}

/** The reply of a method that has a status field `s`. After a failure its other fields are those of `empty`. */
export function statusReplyOf<Fields extends object>(empty: Fields, action: () => Fields): Fields & { s: number } {
  const result = resultOf(action);
  return result.ok ? { ...result.value, s: Status.OK } : { ...empty, s: result.error };
}

/** The reply of a method whose only field is the status `s`. */
export function statusOf(action: () => void): { s: number } {
  const result = resultOf(action);
  return { s: result.ok ? Status.OK : result.error };
}
