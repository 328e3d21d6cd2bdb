import { bindSyncClient, createEndpoints } from "zirconia";
import { spawn } from "zirconia/thread";
import { Echo } from "./gen/example.echo.js";

const { clientEnd, serverEnd } = createEndpoints(Echo);
const worker = import.meta.url.endsWith(".ts") ? "./worker.ts" : "./worker.js";
const thread = spawn(new URL(worker, import.meta.url), { handles: [serverEnd] });

const echo = bindSyncClient(Echo, clientEnd);
console.log(`thread: ${echo.echoString({ value: "hello" }).response}`);
echo.$.close();
console.log(`exit code ${(await thread.exited).code}`);
