import { expect, test } from "vitest";
import { Binding, bindSyncClient, Channel, createEndpoints, Loop } from "zirconia";
import { own } from "../../channel/support.js";
import { Lab } from "../gen/test.lab.js";
import { connect, shareLab, startLab } from "../support.js";

const lab = shareLab();

test("a blocking call works straight after spawn, against an async handler, and leaves the events in order", () => {
  const { blocking } = lab;
  blocking.announce({ text: "one two three" });
  const notes: string[] = [];
  while (notes.length < 3) blocking.$.handleOneEvent({ onNote: ({ text }) => notes.push(text) });
  expect(notes).toEqual(["one", "two", "three"]);
});

test("a blocking call can time out, and the late reply does no harm", () => {
  using client = bindSyncClient(Lab, connect(lab));
  expect(() => client.announce({ text: "slow" }, { timeout: 1 })).toThrow(/TIMED_OUT/);
  client.announce({ text: "slow" });
  expect(client.echo({ text: "next" }).text).toBe("next");
});

function serveHere(echo: (request: { text: string }) => unknown) {
  const { clientEnd, serverEnd } = createEndpoints(Lab);
  own(new Binding(Lab, { echo }).bind(serverEnd));
  return clientEnd;
}

test("a blocked thread serves a call back from its callee, however long that takes", () => {
  const other = serveHere((request) => {
    lab.client.announce({ text: "elsewhere" }).catch(() => {});
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
    return request;
  });
  expect(lab.blocking.relay({ other }).text).toBe("relayed");
});

test("a call back into a handler that returns a promise is a deadlock, which passes", () => {
  const other = serveHere(async (request) => request);
  expect(() => lab.blocking.relay({ other })).toThrow(/2 threads are blocked.*returned a promise/);
  return expect(lab.client.echo({ text: "after" })).resolves.toEqual({ text: "after" });
});

test("a call with a timeout sits it out, even in a cycle", async () => {
  const other = serveHere(async (request) => request);
  expect(() => lab.blocking.relay({ other }, { timeout: 100 })).toThrow(/TIMED_OUT/);
  await lab.client.echo({ text: "after" });
});

test("a call back into the caller's busy loop is a deadlock", async () => {
  const other = serveHere((request) => request);
  const outcome = new Promise((resolve) =>
    Loop.default.post(() => resolve(attempt(() => lab.blocking.relay({ other })))),
  );
  expect(await outcome).toMatchObject({ reason: "DEADLOCK", message: expect.stringMatching(/loop that is busy/) });
  await lab.client.echo({ text: "after" });
});

test("so is a cycle of three, here closed by an end that nothing serves", async () => {
  const third = startLab();
  const { clientEnd, serverEnd } = createEndpoints(Lab);
  const request = { script: "relayThrough", handles: [connect(third).channel, clientEnd.channel] };
  expect(() => lab.blocking.run(request)).toThrow(/3 threads are blocked.*nothing serves/);
  own(new Binding(Lab, { echo: (request) => request }).bind(serverEnd));
  await lab.client.echo({ text: "after" });
});

test("a channel that has come home fails a hopeless call as a local one does", () => {
  const [near, far] = own(Channel.create());
  own(lab.blocking.bounce({ handles: [far] }).handles);
  expect(() => near.call(new Uint8Array(4))).toThrow(/nothing serves the other end, which is on this thread/);
});

test("a blocking call that no thread has the means to answer fails", () => {
  using client = bindSyncClient(Lab, connect(lab));
  expect(() => client.run({ script: "never", handles: [] })).toThrow(/deadlock.*every other thread is idle/);
});

function attempt(action: () => unknown) {
  try {
    return action();
  } catch (error) {
    return error;
  }
}
