import {
  Binding,
  bindClient,
  bindSyncClient,
  Channel,
  type Client,
  createEndpoints,
  type Server,
  type ServerEnd,
} from "zirconia";
import { spawn } from "zirconia/thread";
import { liveHeap } from "../cases/heap.js";
import type { Value } from "../cases/values.js";
import { Bench, Echo, type Page } from "../gen/bench.js";
import type { Contestant } from "./contestant.js";

const echoServer: Server<Echo> = { echo: ({ value }) => ({ value }) };

const server: Server<Bench> = {
  echo: ({ value }) => ({ value }),
  mirror: (page) => page,
  give({ value, handle }) {
    handle.close();
    return { value };
  },
  open: ({ server: serverEnd }) => void new Binding(Echo, echoServer).bind(serverEnd),
  weigh: async () => ({ size: await liveHeap() }),
};

export default function serve([serverEnd]: [ServerEnd<Bench>]): void {
  new Binding(Bench, server).bind(serverEnd);
}

export const contestant: Contestant<Client<Bench>> = {
  connect(place) {
    const { clientEnd, serverEnd } = createEndpoints(Bench);
    if (place === "local") serve([serverEnd]);
    else spawn(new URL(import.meta.url), { handles: [serverEnd] });
    // Blocking rows call only `echo`, and take its reply as it comes.
    if (place === "blocking") return bindSyncClient(Bench, clientEnd) as unknown as Client<Bench>;
    return bindClient(Bench, clientEnd);
  },
  echo: (client, value) => client.echo({ value }),
  textOf: (reply) => (reply as { value: string }).value,
  mirror: (client, value) => client.mirror(value as Page),
  async give(client, value) {
    const [kept, handle] = Channel.create();
    const reply = await client.give({ value, handle });
    kept.close();
    return reply;
  },
  async open(client, value) {
    const { clientEnd, serverEnd } = createEndpoints(Echo);
    client.open({ server: serverEnd });
    const echo = bindClient(Echo, clientEnd);
    const reply = await echo.echo({ value });
    echo.$.close();
    return reply;
  },
  async connectProtocols() {
    // Generated for each run. The protocols differ from Echo only in their payloads, so they borrow its type.
    const generated: Record<string, Echo> = await import(new URL("../gen/many.js", import.meta.url).href);
    const calls: ((value: Value) => unknown)[] = [];
    for (let protocol = generated.P0; protocol; protocol = generated[`P${calls.length}`]) {
      const { clientEnd, serverEnd } = createEndpoints(protocol);
      new Binding(protocol, { echo: (request) => request }).bind(serverEnd);
      const client = bindClient(protocol, clientEnd);
      calls.push((value) => client.echo(value as never));
    }
    return calls;
  },
  close: (client) => client.$.close(),
};
