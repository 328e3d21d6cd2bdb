import assert from "node:assert/strict";
import { test } from "node:test";
import { RealmBuilder } from "zirconia/testing";
import { Echo } from "../gen/example.echo.js";

test("the client logs what a mock server answers", async () => {
  const logged: string[] = [];
  await using realm = await new RealmBuilder()
    .addChild("client", new URL("../meta/client.cml", import.meta.url))
    .addMock("server", ({ outgoing }) => {
      outgoing.addProtocol(Echo, {
        echoString: () => ({ response: "mock reply" }),
        sendString: (_, { events }) => events.onString({ response: "mock event" }),
      });
    })
    .addRoute({ protocol: Echo, from: "#server", to: "#client" })
    .build({ onLog: ({ message }) => logged.push(message) });

  await realm.run("client");
  assert.deepEqual(logged, ["Got response: mock reply", "Got event: mock event"]);
});
