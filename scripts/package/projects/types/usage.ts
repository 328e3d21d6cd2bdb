// Only compiled, and as each kind of module. It needs no type of the DOM or of Node.
import { Binding, bindClient, Channel, createEndpoints, FidlError, persist, Vmo } from "zirconia";
import { startWorker } from "zirconia/worker";
import { Deadline, Echo } from "./gen/example.echo.js";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const fresh = new Uint8Array(1);

export async function use(): Promise<unknown> {
  const { clientEnd, serverEnd } = createEndpoints(Echo);
  new Binding(Echo, { echoString: ({ value }) => ({ response: value }), sendString() {} }).bind(serverEnd);
  using echo = bindClient(Echo, clientEnd);
  // @ts-expect-error The value must be a string.
  await echo.echoString({ value: 1 });
  await using scoped = startWorker(Echo, "worker.js");
  // @ts-expect-error There is no such method.
  await scoped.echoNumber();

  // Since TypeScript 5.7 this is Uint8Array<ArrayBuffer>, which `fetch` and `Blob` take.
  const bytes = Vmo.create(1).read();
  const isOwnBuffer: Same<typeof bytes, typeof fresh> = true;
  const last = await echo.$.events().next();
  const end = last.done ? last.value : undefined;
  const endsWithNothing: Same<typeof end, undefined> = true;
  const events: AsyncIterableIterator<unknown> = echo.$.events();
  return [isOwnBuffer, endsWithNothing, events, persist(Deadline, { time: 1n })];
}

export const causeOf = (error: unknown): unknown => (error instanceof FidlError ? error.cause : undefined);

// The declarations of this file must be able to name these types.
export const channel = Channel.create()[0];
export const client = bindClient(Echo, createEndpoints(Echo).clientEnd);
export const clientEvents = client.$.events();
export const message = channel.read();
export const worker = startWorker(Echo, "worker.js");
