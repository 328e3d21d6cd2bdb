// Domain errors are values, and an iterator is a protocol of its own.
import { bindClient, createEndpoints, OutgoingDirectory, ServiceDirectory } from "zirconia";
import { Iterator, Store, StoreError } from "./gen/examples.store.js";
import { MemoryStore } from "./store.js";

using outgoing = new OutgoingDirectory();
outgoing.addProtocol(Store, new MemoryStore());

using svc = new ServiceDirectory(outgoing.open("svc"));
using store = svc.connect(Store);

for (const key of ["pear", "apple", "quince", "apple"]) {
  const result = await store.put({ key, value: new TextEncoder().encode(`a ripe ${key}`) });
  if (result.ok) console.log(`Stored ${key}`);
  else if (result.error === StoreError.ALREADY_EXISTS) console.log(`Refused a second ${key}`);
}

for (const key of ["pear", "plum"]) {
  const result = await store.get({ key });
  console.log(result.ok ? `Found ${new TextDecoder().decode(result.value.value)}` : `No ${key}`);
}

const { clientEnd, serverEnd } = createEndpoints(Iterator);
store.iterate({ iterator: serverEnd });
using iterator = bindClient(Iterator, clientEnd);
for (let page = await iterator.next(); page.keys.length > 0; page = await iterator.next()) {
  console.log(`Page: ${page.keys.join(", ")}`);
}
