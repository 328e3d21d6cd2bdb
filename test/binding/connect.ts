import { Binding, bindClient, bindSyncClient, createEndpoints } from "zirconia";
import { Open } from "./gen/test.suite.js";
import { settle } from "./raw.js";

/** A server of the suite's protocol with a client. Disposing of it closes both. */
export function connect(server, { blocking = false, protocol = Open, queueLimit = undefined, ...options } = {}) {
  const { clientEnd, serverEnd } = createEndpoints(protocol, { queueLimit });
  const binding = new Binding(protocol, server, options).bind(serverEnd);
  const client = (blocking ? bindSyncClient : bindClient)(protocol, clientEnd);
  const close = () => {
    client.$.close();
    binding.close();
  };
  return { binding, client, [Symbol.dispose]: close };
}

/** What `action` throws or rejects with. */
export async function failureOf(action) {
  try {
    await action();
  } catch (error) {
    return error;
  }
  throw new Error("expected a failure");
}

/** A promise with its resolver. */
export function deferred() {
  const result = {};
  result.promise = new Promise((resolve, reject) => Object.assign(result, { resolve, reject }));
  return result;
}

/** Whether nothing but a WeakRef refers to its target any more. */
export async function isCollected(reference) {
  await settle();
  globalThis.gc();
  return reference.deref() === undefined;
}
