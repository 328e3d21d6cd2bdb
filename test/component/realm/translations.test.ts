import { expect, it } from "vitest";
import { realmOf } from "./support.js";

const INTL = JSON.stringify(new URL("../../../dist/entry/intl.js", import.meta.url).href);
const protocol = "zirconia.intl.Lookup";
const french = (text) => ({ locale_id: "fr", messages: { 1: text } });

const manifests = {
  root: {
    children: [
      { name: "client", url: "#meta/client.cm" },
      { name: "server", url: "texts#meta/server.cm" },
    ],
    offer: [{ protocol, from: "#server", to: "#client" }],
  },
  client: { program: { module: "client.mjs" }, use: [{ protocol }] },
};

const files = {
  "data/assets/locales/fr/l10n.json": french("du client"),
  "client.mjs": `import { Lookup, LookupProtocol } from ${INTL};
    export default async (context) => {
      const own = (options) => Lookup.create(["fr-CA"], options).value.string(1n).value;
      console.log(own(), "/", own(context));
      const reply = context.svc.connectSync(LookupProtocol).getString({ localeIds: ["fr-CA"], id: 1n });
      await null;
      console.log(reply.value.text, "/", own());
    };`,
  "subpackages/texts/data/assets/locales/fr/l10n.json": french("du serveur"),
  "subpackages/texts/meta/server.cml": {
    program: { module: "server.mjs" },
    capabilities: [{ protocol }],
    expose: [{ protocol, from: "self" }],
  },
  "subpackages/texts/server.mjs": `import { createLookupServer, LookupProtocol } from ${INTL};
    export default ({ outgoing }) => outgoing.addProtocol(LookupProtocol, createLookupServer().value);`,
};

it.each([true, false])(
  "each component has its package's translations, and can serve them (inline: %s)",
  async (inline) => {
    const { realm, logs } = await realmOf(manifests, { inline, files });
    expect(await realm.run("client")).toEqual({ reason: "finished" });
    expect(logs).toEqual(["[client][][I] du client / du client", "[client][][I] du serveur / du client"]);
  },
);
