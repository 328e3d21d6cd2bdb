import { once } from "node:events";
import { setEnvironmentData, Worker } from "node:worker_threads";
import { expect, test } from "vitest";
import { Channel, createEndpoints, Rights, Signals, ZxEvent } from "zirconia";
import { sharedMemoryUsage, spawn } from "zirconia/thread";
import { own } from "../../channel/support.js";
import { Lab } from "../gen/test.lab.js";
import { inline, LAB, messagesOf, workerUrl } from "../support.js";

test("handles arrive as the same kind, with the args and the current environment", async () => {
  const [near, far] = own(Channel.create());
  const { clientEnd, serverEnd } = createEndpoints(Lab);
  const report = inline(`(handles, args) => handles[0].write(Buffer.from(JSON.stringify(
    [handles.map((handle) => handle.constructor.name), args.get("key"), process.env.THREAD_TEST])))`);
  process.env.THREAD_TEST = "set late";
  const thread = spawn(report, {
    handles: [far, clientEnd, serverEnd],
    args: new Map([["key", [1]]]),
    name: "reporter",
  });
  expect(() => far.read()).toThrow(/given to a thread/);
  const [message] = messagesOf(near);
  expect(JSON.parse(Buffer.from(message).toString())).toEqual([["Channel", "ClientEnd", "ServerEnd"], [1], "set late"]);
  expect([thread.name, (await thread.exited).reason]).toEqual(["reporter", "returned"]);
});

test("disposing of a thread kills it", async () => {
  const thread = spawn(inline("() => void setInterval(() => {}, 1000)"));
  await thread[Symbol.asyncDispose]();
  expect((await thread.exited).reason).toBe("killed");
});

test.each([
  [/module must be a URL or a path/, (far) => spawn(undefined, { handles: [far] })],
  [/options must be an object/, (far) => spawn(LAB, [far])],
  [/`handles` must be an array/, (far) => spawn(LAB, { handles: far })],
  [/handles\[1\] is a string/, (far) => spawn(LAB, { handles: [far, "x"] })],
  [/handles\[1\] is given twice/, (far) => spawn(LAB, { handles: [far, far] })],
  [/handles\[1\].*lacks TRANSFER/, (far) => spawn(LAB, { handles: [far, ZxEvent.create().replace(Rights.WAIT)] })],
  [/`args` cannot be copied/, (far) => spawn(LAB, { handles: [far], args: () => {} })],
  [/cannot hold a handle/, (far) => spawn(LAB, { handles: [far], args: { deep: [far] } })],
  [/`name` must be a string/, (far) => spawn(LAB, { handles: [far], name: 1 })],
  [/resourceLimits has no "heap"/, (far) => spawn(LAB, { handles: [far], resourceLimits: { heap: 1 } })],
  [
    /stackSizeMb must be a number above 0/,
    (far) => spawn(LAB, { handles: [far], resourceLimits: { stackSizeMb: -1 } }),
  ],
])("spawn refuses with %s, and closes the handles", (message, attempt) => {
  const [near, far] = Channel.create();
  expect(() => attempt(far)).toThrow(message);
  expect(near.signals).toBe(Signals.PEER_CLOSED);
  near.close();
  expect(sharedMemoryUsage().used).toBe(0);
});

test("a module sees what it would in a plain Worker, and so does one that it spawns", async () => {
  const url = workerUrl("surroundings.ts");
  setEnvironmentData("key", "set after the first spawn");
  const [plain] = await once(new Worker(url, { name: "plain" }), "message");
  const [near, far] = own(Channel.create());
  spawn(url, { handles: [far], args: "parent" });
  const [child, grandchild] = [...messagesOf(near)].map((bytes) => JSON.parse(Buffer.from(bytes).toString()));
  expect(child).toEqual(JSON.parse(plain));
  expect(child.environmentData).toBe("set after the first spawn");
  // Node gives that data only to a direct child, and has no way to list it.
  expect({ ...grandchild, environmentData: child.environmentData }).toEqual(child);
});

test("a module may be compiled CommonJS", async () => {
  expect(await spawn(workerUrl("compiled.cjs"), { args: 4 }).exited).toEqual({ reason: "returned", code: 4 });
});

test("threads number their blocking calls apart, so a late reply cannot pass for another thread's", () => {
  const caller = inline("([channel]) => { try { channel.call(new Uint8Array(4), [], { timeout: 0 }) } catch {} }");
  const [first, second] = [0, 1].map(() => {
    const [near, far] = own(Channel.create());
    spawn(caller, { handles: [far] });
    return [...messagesOf(near)];
  });
  expect([first.length, second.length]).toEqual([1, 1]);
  expect(first).not.toEqual(second);
});
