import { Status, ZxError } from "../../channel/index.js";
import { type MethodEntry, type MethodTable, perProtocol } from "../common/method-table.js";

/** What the methods of a client hand their calls to. */
export interface Caller {
  call(method: MethodEntry, request: unknown, options: unknown): unknown;
  send(method: MethodEntry, request: unknown): void;
}

/** The part of a client that is the same for every protocol. */
export interface ClientBase<Controls> extends Disposable {
  /** Everything but the protocol's own methods, which may well be named `close` or `on`. */
  readonly $: Controls;
}

/** What a client needs of its `$`. */
export interface CallerControls {
  readonly connection: Caller;
  close(): void;
}

type Receiver = ClientBase<CallerControls> | undefined;

function callerOf(client: Receiver, method: MethodEntry): Caller {
  const connection = client?.$?.connection;
  if (connection !== undefined) return connection;
  throw new ZxError(Status.INVALID_ARGS, `call ${method.key} on its client, as in client.${method.key}(...)`);
}

function makeMethod(method: MethodEntry): (this: Receiver, request: unknown, options: unknown) => unknown {
  if (!method.isTwoWay) {
    return function (request) {
      callerOf(this, method).send(method, request);
    };
  }
  if (method.payload === undefined) {
    return function (first, second) {
      return callerOf(this, method).call(method, undefined, second ?? first);
    };
  }
  return function (request, options) {
    return callerOf(this, method).call(method, request, options);
  };
}

/** The class of a protocol's clients. Methods live on its prototype, so a client's size does not grow with them. */
export const clientClass: (table: MethodTable) => new (controls: CallerControls) => ClientBase<CallerControls> =
  /* @__PURE__ */ perProtocol((table: MethodTable) => {
    class Client implements ClientBase<CallerControls> {
      declare readonly $: CallerControls;

      constructor(controls: CallerControls) {
        this.$ = controls;
      }

      [Symbol.dispose](): void {
        this.$.close();
      }
    }
    for (const method of table.methods) {
      if (method.isEvent) continue;
      // Writable, so that a test can spy on it.
      const descriptor = { value: makeMethod(method), writable: true, configurable: true };
      Object.defineProperty(Client.prototype, method.key, descriptor);
    }
    return Client;
  });
