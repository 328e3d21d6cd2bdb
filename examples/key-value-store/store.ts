import { RequestStream, type Result, type Server, type ServerEnd } from "zirconia";
import { Iterator, PAGE_SIZE, type Store, StoreError } from "./gen/examples.store.js";

/** A server can be an instance of a class. */
export class MemoryStore implements Server<Store> {
  readonly #values = new Map<string, Uint8Array>();

  put({ key, value }: { key: string; value: Uint8Array }): Result<undefined, StoreError> {
    if (key === "") return { ok: false, error: StoreError.EMPTY_KEY };
    if (this.#values.has(key)) return { ok: false, error: StoreError.ALREADY_EXISTS };
    this.#values.set(key, value);
    return { ok: true, value: undefined };
  }

  get({ key }: { key: string }): Result<{ value: Uint8Array }, StoreError> {
    const value = this.#values.get(key);
    return value === undefined ? { ok: false, error: StoreError.NOT_FOUND } : { ok: true, value: { value } };
  }

  /** The other server style: a loop over the requests keeps the iteration's state in a local variable. */
  async iterate({ iterator }: { iterator: ServerEnd<Iterator> }): Promise<void> {
    const keys = [...this.#values.keys()].sort();
    for await (const request of new RequestStream(Iterator, iterator)) {
      if (request.kind === "next") request.responder.send({ keys: keys.splice(0, PAGE_SIZE) });
    }
  }
}
