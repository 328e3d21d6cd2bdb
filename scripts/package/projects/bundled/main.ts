// Its arguments are the paths of the two bundled workers.
import { bindSyncClient, createEndpoints } from "zirconia";
import { spawn } from "zirconia/thread";
import { startWorkerSync } from "zirconia/worker";
import { Echo } from "../modules/gen/example.echo.js";

const [spawned, served] = process.argv.slice(2);
const { clientEnd, serverEnd } = createEndpoints(Echo);
spawn(spawned, { handles: [serverEnd] });
for (const echo of [bindSyncClient(Echo, clientEnd), startWorkerSync(Echo, served)]) {
  console.log(echo.echoString({ value: "hello" }).response);
  echo.$.close();
}
// A bundle has one copy of the runtime, however its parts ask for it.
console.log(require("zirconia").createEndpoints === createEndpoints);
