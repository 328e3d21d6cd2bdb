import { PassThrough } from "node:stream";
import { onTestFinished } from "vitest";
import { type Channel, type Handle, Signals } from "zirconia";
import { type LinkEndpoint, type LinkOptions, openLink } from "zirconia/link";

/** Each makes the two endpoints of a link within this thread. */
export const HOSTS: Record<string, () => [LinkEndpoint, LinkEndpoint]> = {
  "a MessagePort": () => {
    const { port1, port2 } = new MessageChannel();
    return [port1, port2];
  },
  "Node streams": () => {
    const [there, back] = [new PassThrough(), new PassThrough()];
    // Each side destroys the stream that it reads, so neither may be the other's writable.
    const reader = (stream: PassThrough) => stream.pipe(new PassThrough());
    return [
      { readable: reader(back), writable: there },
      { readable: reader(there), writable: back },
    ];
  },
  "web streams": () => {
    const [there, back] = [new TransformStream(), new TransformStream()];
    return [
      { readable: back.readable, writable: there.writable },
      { readable: there.readable, writable: back.writable },
    ];
  },
};

/** Opens one side of a link, which ends with the test. */
export function open(endpoint: LinkEndpoint, options?: LinkOptions) {
  const link = openLink(endpoint, options);
  onTestFinished(() => {
    link.close();
    link.channel.close();
  });
  return link;
}

export function linkedPair(host = "a MessagePort", options?: LinkOptions) {
  return HOSTS[host]().map((endpoint) => open(endpoint, options));
}

export async function nextMessage(channel: Channel) {
  await channel.wait(Signals.READABLE | Signals.PEER_CLOSED);
  return channel.read();
}

/** Sends a handle from one end of a linked channel to the other. */
export async function send<T extends Handle>(from: Channel, to: Channel, handle: T) {
  from.write(new Uint8Array(0), [handle]);
  return (await nextMessage(to)).handles[0] as T;
}

/** Resolves once all that either side had to say has arrived, if it takes no more than `trips` round trips. */
export async function quiesce(near: Channel, far: Channel, trips = 1) {
  for (let count = 0; count < 2 * trips; count++) {
    const [from, to] = count % 2 ? [far, near] : [near, far];
    from.write(new Uint8Array(0));
    await nextMessage(to);
  }
}
