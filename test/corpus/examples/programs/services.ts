// The programs of the examples services and dictionaries.
import assert from "node:assert";
import { OutgoingDirectory } from "zirconia";
import { RealmProtocol, serveDictionary } from "zirconia/component";
import { Echo } from "../gen/fidl.examples.routing.echo.js";
import { BankAccount } from "../gen/fuchsia.examples.services.js";
import { bindTo } from "./basics.js";

export function accountProvider({ args: [owner, opening], outgoing }) {
  let balance = BigInt(opening);
  const withdraw = ({ amount }) => {
    const granted = amount <= balance;
    if (granted) balance -= amount;
    return { granted };
  };
  outgoing.addService(BankAccount, { readOnly: { read: () => ({ owner, balance }) }, readWrite: { withdraw } });
}

/** Adds the providers one by one, and takes 5 from each account as it appears. */
export const branch =
  (urlOf) =>
  async ({ svc, log }) => {
    const realm = svc.connect(RealmProtocol);
    const changes = svc.watchInstances(BankAccount);
    for (const name of ["a", "b"]) {
      const collection = "account_providers";
      await realm.createChild({ collection: { name: collection }, decl: { name, url: urlOf(name) }, args: {} });
      using _ = await bindTo(realm, { name, collection });
      const account = svc.service(BankAccount, (await changes.next()).value.name);
      assert.deepEqual(await account.connect("readWrite").withdraw({ amount: 5n }), { granted: true });
      const { owner, balance } = await account.connect("readOnly").read();
      log(`${owner} has ${balance}`);
    }
    await changes.return();
  };

export function dictionaryProvider(context) {
  const bundle = new OutgoingDirectory();
  for (const index of [1, 2, 3]) {
    const server = { echoString: ({ value }) => ({ response: `${value} ${index}` }) };
    bundle.addProtocol(Echo, server, { name: `${Echo.discoverableName}-${index}` });
  }
  serveDictionary(context, bundle);
}

export async function dictionaryUser({ svc, log }) {
  for (const index of [1, 2, 3]) {
    const echo = svc.connect(Echo, { path: `${Echo.discoverableName}-${index}` });
    log((await echo.echoString({ value: "hello" })).response);
  }
}
