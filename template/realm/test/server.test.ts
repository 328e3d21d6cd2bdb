import assert from "node:assert/strict";
import { test } from "node:test";
import { Binding, bindClient, createEndpoints } from "zirconia";
import { LeakCheck } from "zirconia/testing";
import { echoServer } from "../bin/server.js";
import { Echo } from "../gen/example.echo.js";

test("the server echoes a string", async () => {
  await using _leaks = new LeakCheck();
  const { clientEnd, serverEnd } = createEndpoints(Echo);
  using _binding = new Binding(Echo, echoServer).bind(serverEnd);
  using echo = bindClient(Echo, clientEnd);

  assert.deepEqual(await echo.echoString({ value: "hello" }), { response: "hello" });
});
