import { OutgoingDirectory, ServiceDirectory } from "zirconia";
import { createLookupServer, Lookup, LookupProtocol, type LookupResult } from "zirconia/intl";
import { MessageIds } from "./gen/example.greeter.js";

const dataDir = new URL("./gen", import.meta.url);
// English comes last so that a user whose locales all lack a translation is still greeted.
const localeIds = [...process.argv.slice(2), "en"];

function unwrap<T>(result: LookupResult<T>): T {
  if (!result.ok) throw new Error(result.reason);
  return result.value;
}

function greetDirectly(): string {
  const lookup = unwrap(Lookup.create(localeIds, { dataDir }));
  const parts = [
    lookup.format(MessageIds.GREETING, ["Ada"]),
    lookup.format(MessageIds.UNREAD, [3]),
    lookup.string(MessageIds.FAREWELL),
  ];
  return parts.map(unwrap).join(" ");
}

/** Needs no catalogues of its own, only a directory that offers the protocol. */
async function greetThroughService(svc: ServiceDirectory): Promise<string> {
  using lookup = svc.connect(LookupProtocol);
  const replies = await Promise.all([
    lookup.format({ localeIds, id: MessageIds.GREETING, values: { positional: [{ kind: "text", value: "Ada" }] } }),
    lookup.format({ localeIds, id: MessageIds.UNREAD, values: { positional: [{ kind: "number", value: 3 }] } }),
    lookup.getString({ localeIds, id: MessageIds.FAREWELL }),
  ]);
  const parts = replies.map((reply) => {
    if (!reply.ok) throw new Error(`The lookup failed with status ${reply.error}`);
    return reply.value.text;
  });
  return parts.join(" ");
}

console.log(`direct:  ${greetDirectly()}`);

using outgoing = new OutgoingDirectory();
outgoing.addProtocol(LookupProtocol, unwrap(createLookupServer({ dataDir })));
using svc = new ServiceDirectory(outgoing.open("svc"));
console.log(`service: ${await greetThroughService(svc)}`);
