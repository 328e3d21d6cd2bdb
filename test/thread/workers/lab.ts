import { setTimeout as delay } from "node:timers/promises";
import { Binding, bindSyncClient, type Server, type ServerEnd } from "zirconia";
import { Lab } from "../gen/test.lab.js";
import { scripts } from "./scripts.js";

const lab: Server<Lab> = {
  echo: (request) => request,
  async announce({ text }, { events }) {
    for (const word of text.split(" ")) events.onNote({ text: word });
    await delay(10);
  },
  bounce: (request) => request,
  relay({ other }) {
    using client = bindSyncClient(Lab, other);
    return client.echo({ text: "relayed" });
  },
  run: async ({ script, handles }) => ({ text: String(await scripts[script](...handles)) }),
  connect: ({ request }) => serve([request]),
};

export default function serve(ends: ServerEnd<Lab>[]) {
  for (const end of ends) new Binding(Lab, lab).bind(end);
}
