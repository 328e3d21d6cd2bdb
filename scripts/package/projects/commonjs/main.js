const assert = require("node:assert/strict");
const { join } = require("node:path");
const { bindSyncClient, createEndpoints } = require("zirconia");
const { RealmBuilder } = require("zirconia/testing");
const { spawn } = require("zirconia/thread");
const { startWorker } = require("zirconia/worker");
const { Echo } = require("./gen/example.echo.cjs");

async function main() {
  for (const file of ["compiled.js", "typed.cts"]) {
    const { clientEnd, serverEnd } = createEndpoints(Echo);
    const thread = spawn(join(__dirname, file), { handles: [serverEnd] });
    const echo = bindSyncClient(Echo, clientEnd);
    console.log(echo.echoString({ value: "hello" }).response);
    echo.$.close();
    assert.equal((await thread.exited).reason, "returned");
  }

  const worker = startWorker(Echo, join(__dirname, "served.js"));
  console.log((await worker.echoString({ value: "hello" })).response);
  await worker.$.close();

  for (const inline of [false, true]) {
    const realm = await new RealmBuilder()
      .addChild("server", "meta/server.cml")
      .addRoute({ protocol: Echo, from: "#server", to: "parent" })
      .build({ inline });
    console.log(realm.exposed.connectSync(Echo).echoString({ value: "hello" }).response);
    await realm[Symbol.asyncDispose]();
  }
}

main();
