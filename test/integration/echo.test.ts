import { expect, it } from "vitest";
import { Binding, bindClient, createEndpoints, OutgoingDirectory, ServiceDirectory } from "zirconia";
import { Echo } from "../../examples/echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../../examples/echo-server/server.js";
import { failureOf } from "../binding/connect.js";
import { isPeerClosed, readAll, settle, write } from "../binding/raw.js";

const HELLO = "070000000200000116a6d9524e27b8750500000000000000ffffffffffffffff68656c6c6f000000";

it("answers Fuchsia's bytes for EchoString with the same bytes", async () => {
  const { clientEnd, serverEnd } = createEndpoints(Echo);
  using _ = new Binding(Echo, makeEcho()).bind(serverEnd);
  using channel = clientEnd.channel;
  write(channel, HELLO);
  await settle();
  expect(readAll(channel)).toEqual([HELLO]);
});

it("sends Fuchsia's bytes for EchoString", async () => {
  const { clientEnd, serverEnd } = createEndpoints(Echo);
  using channel = serverEnd.channel;
  using echo = bindClient(Echo, clientEnd);
  const calls = Array.from({ length: 7 }, () => echo.echoString({ value: "hello" }));
  const requests = readAll(channel);
  expect(requests[6]).toBe(HELLO);
  for (const request of requests) write(channel, request);
  expect(await Promise.all(calls)).toEqual(Array(7).fill({ response: "hello" }));
});

it("fails a string over its bound, in bytes, with the field's name", async () => {
  using outgoing = new OutgoingDirectory();
  outgoing.addProtocol(Echo, makeEcho());
  using echo = outgoing.connect(Echo);
  const error = await failureOf(() => echo.echoString({ value: "é".repeat(17) }));
  expect(error).toMatchObject({ path: "value", message: expect.stringMatching(/EchoString.*field value.*32/) });
  expect(await echo.echoString({ value: "é".repeat(16) })).toEqual({ response: "é".repeat(16) });
});

it("closes only the connection that sent a malformed message", async () => {
  using outgoing = new OutgoingDirectory();
  outgoing.addProtocol(Echo, makeEcho());
  using svc = new ServiceDirectory(outgoing.open("svc"));
  using good = svc.connect(Echo);
  using bad = svc.connectEnd(Echo);
  write(bad.channel, `${HELLO.slice(0, -2)}01`);
  await settle();
  expect(isPeerClosed(bad.channel)).toBe(true);
  expect(await good.echoString({ value: "still here" })).toEqual({ response: "still here" });
});
