import { expect, test } from "vitest";
import { Channel, createEndpoints, Rights, Signals, Vmo, ZxEvent } from "zirconia";
import { setSharedMemoryLimit, sharedMemoryUsage, spawn } from "zirconia/thread";
import { bytes, own, statusOf } from "../channel/support.js";
import { Lab } from "./gen/test.lab.js";
import { inline, LAB, messagesOf, startLab } from "./support.js";

const MIB = 2 ** 20;
setSharedMemoryLimit(8 * MIB);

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
  [/out of shared memory.*8 MiB/, (far) => spawn(LAB, { handles: [far, Vmo.create(9 * MIB), ZxEvent.create()] })],
])("spawn refuses with %s, and closes the handles", (message, attempt) => {
  const [near, far] = Channel.create();
  expect(() => attempt(far)).toThrow(message);
  expect(near.signals).toBe(Signals.PEER_CLOSED);
  near.close();
  expect(sharedMemoryUsage().used).toBe(0);
});

test("the memory limit is checked, and fixed by the first spawn", async () => {
  for (const limit of [0, Number.NaN, 2 ** 32, "1"])
    expect(statusOf(() => setSharedMemoryLimit(limit))).toBe("INVALID_ARGS");
  await spawn(inline("() => {}")).exited;
  expect(statusOf(() => setSharedMemoryLimit(MIB))).toBe("BAD_STATE");
  expect(sharedMemoryUsage()).toEqual({ used: 0, limit: 8 * MIB });
});

test("when shared memory runs out, writes fail, what was queued can be read, and the room comes back", () => {
  const { blocking } = startLab();
  const bounce = (handle) => own(blocking.bounce({ handles: [handle] }).handles[0]);
  const [near, first] = own(Channel.create());
  const far = bounce(first) as Channel;
  let count = 0;
  expect(() => {
    for (; ; count++)
      near.write(new Uint8Array(count % 3 ? 1000 : 30_000).fill(count), count % 2 ? [ZxEvent.create()] : []);
  }).toThrow(/out of shared memory.*The limit for all threads is 8 MiB.*NO_MEMORY/);
  expect(sharedMemoryUsage().used).toBeGreaterThan(7.9 * MIB);
  for (let number = 0; number < count; number++) {
    const message = far.read();
    message.handles[0]?.close();
    expect([message.bytes.at(-1), message.handles.length]).toEqual([number % 256, number % 2]);
  }
  expect(statusOf(() => far.read())).toBe("SHOULD_WAIT");
  far.close();
  near.close();
  expect((bounce(Vmo.create(7 * MIB)) as Vmo).read(6 * MIB, 3)).toEqual(bytes(0, 0, 0));
});

test("a channel with more unread than fits is closed whole, and its peer keeps its own messages", () => {
  const [near, far] = own(Channel.create());
  far.write(bytes(1));
  for (let count = 0; count < 200; count++) near.write(new Uint8Array(60_000), [ZxEvent.create()]);
  expect(statusOf(() => spawn(LAB, { handles: [far] }))).toBe("NO_MEMORY");
  expect([...messagesOf(near)]).toEqual([bytes(1)]);
  near.close();
  expect(sharedMemoryUsage().used).toBe(0);
});
