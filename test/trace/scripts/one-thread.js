import { Binding, bindSyncClient, createEndpoints } from "zirconia";
import { Vault } from "../gen/test.trace.js";

const { clientEnd, serverEnd } = createEndpoints(Vault);
new Binding(Vault, { say: ({ text }) => ({ text }) }).bind(serverEnd);
console.log(bindSyncClient(Vault, clientEnd).say({ text: "hello" }).text);

const ending = process.argv[2];
if (ending === "exit") process.exit(3);
if (ending === "throw") throw new Error("on purpose");
if (ending === "block") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
