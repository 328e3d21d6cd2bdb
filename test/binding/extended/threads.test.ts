import { expect, it } from "vitest";
import { bindClient, bindSyncClient, createEndpoints } from "zirconia";
import { spawn } from "zirconia/thread";
import { compiled } from "../../support/programs.js";
import { failureOf } from "../connect.js";
import { Extended, Open } from "../gen/test.suite.js";

it("carries large messages, failures, cancellations and causes between threads", async () => {
  const ends = [Extended, Extended, Open, Open].map((protocol) => createEndpoints(protocol, { queueLimit: 1 << 20 }));
  const handles = ends.map(({ serverEnd }) => serverEnd);
  const thread = spawn(compiled(new URL("busy-server.ts", import.meta.url)), { handles, args: 2 });
  const client = bindClient(Extended, ends[0].clientEnd);
  const blocking = bindSyncClient(Extended, ends[1].clientEnd);
  const [busy, plain] = ends.slice(2).map(({ clientEnd }) => bindClient(Open, clientEnd));
  const progress = (of) => new Promise((resolve) => of.$.once("onStruct", resolve));

  const bodies = Array.from({ length: 20 }, (_, n) => new Uint8Array(n % 2 ? 10 : 700_001).fill(n));
  const replies = await Promise.all(bodies.map((bytes) => client.echoBytes({ bytes })));
  expect(replies.map(({ bytes }, n) => Buffer.compare(bytes, bodies[n]))).toEqual(bodies.map(() => 0));
  expect(Buffer.compare(blocking.echoBytes({ bytes: bodies[2] }).bytes, bodies[2])).toBe(0);

  for (const caller of [client, blocking, plain]) {
    expect((await failureOf(() => caller.fallible())).cause).toEqual(new RangeError("from the thread"));
  }

  // The second call waits behind the first, which spins until the abort. It must never run.
  const [first, second] = [new AbortController(), new AbortController()];
  const calls = Promise.allSettled([first, second].map(({ signal }) => client.twoWay({ signal })));
  await progress(client);
  second.abort();
  first.abort();
  await calls;
  expect(await client.twoWayStruct({ n: 0 })).toEqual({ n: 1 });

  // The thread can answer again only once each of these handlers has seen its signal.
  expect(await failureOf(() => blocking.twoWay({ timeout: 20 }))).toMatchObject({ reason: "TIMED_OUT" });
  const spinning = failureOf(() => busy.twoWay());
  await progress(busy);
  busy.$.close();
  await spinning;
  expect(blocking.twoWayStruct({ n: 0 }).n).toBeGreaterThan(1);

  client.$.close();
  blocking.$.close();
  await thread.exited;
});
