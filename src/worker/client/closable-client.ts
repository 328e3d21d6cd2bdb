import {
  type CallerControls,
  clientClass,
  type Failure,
  FidlError,
  type MethodEntry,
  type MethodTable,
} from "../../binding/index.js";
import { Status, ZxError } from "../../channel/index.js";
import { closeHandlesOf } from "../../wire/index.js";

interface ClosingControls extends CallerControls {
  close(): Promise<void>;
}

/** A client with the protocol's methods, which `await using` closes and waits for. */
export function createClient<Client>(table: MethodTable, controls: ClosingControls): Client {
  const client = new (clientClass(table))(controls);
  return Object.defineProperty(client, Symbol.asyncDispose, { value: () => controls.close() }) as Client;
}

export function refuseUnbind(): never {
  const cure = "to share the worker, have it serve ends that you pass in a call";
  throw new ZxError(
    Status.NOT_SUPPORTED,
    `a worker's client cannot be unbound, since the worker ends with it; ${cure}`,
  );
}

/** Rejects a call that is never sent, and closes the handles in its request. */
export function refuseCall(method: MethodEntry, request: unknown, failure: Failure): Promise<never> {
  closeHandlesOf(method.payload, request);
  return Promise.reject(new FidlError(method.fullName, failure));
}
