import { bindSyncClient, createEndpoints } from "zirconia";
import { spawn } from "zirconia/thread";
import { Vault } from "../gen/test.trace.js";

function start(name, args) {
  const { clientEnd, serverEnd } = createEndpoints(Vault);
  const thread = spawn(new URL("./server.js", import.meta.url), { handles: [serverEnd], name, args });
  return { thread, client: bindSyncClient(Vault, clientEnd) };
}

const nested = start("child", { passOn: true });
nested.client.say({ text: "deep" });
nested.client.$.close();

const { thread, client } = start("doomed");
client.say({ text: "first" });
client.tell({ text: "last words" });
client.$.handleOneEvent({ onNews() {} });
thread.kill();
try {
  client.say({ text: "too late" });
} catch (error) {
  console.log(error.reason);
}
