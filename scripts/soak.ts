// Shows that memory stays flat under load, and that no step costs more as queues or idle connections grow.
// It fails on growth of memory. Times are only printed, as ratios.
import assert from "node:assert/strict";
import { setImmediate as turn } from "node:timers/promises";
import { Binding, bindClient, type Client, createEndpoints, OutgoingDirectory, ServiceDirectory } from "zirconia";
import { Echo } from "../examples/echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../examples/echo-server/server.js";
import { Soak } from "./soak/gen/soak.js";

const ROUNDS = 10;
const WARM_UP_ROUNDS = 4;
/** Pools and compiled code still settle a little after the warm-up. */
const ALLOWED_GROWTH = 512 * 1024;
const IDLE_CONNECTIONS = 10_000;

const outgoing = new OutgoingDirectory();
const bindings = outgoing.addProtocol(Echo, makeEcho());
const svc = new ServiceDirectory(outgoing.open("svc"));

async function memory(): Promise<number> {
  assert(globalThis.gc, "run with --expose-gc");
  for (let i = 0; i < 3; i++) {
    await turn();
    globalThis.gc();
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

async function call(echo: Client<Echo>, count: number): Promise<void> {
  for (let i = 0; i < count; i++) {
    const value = String(i);
    assert.equal((await echo.echoString({ value })).response, value);
  }
}

async function connect(count: number): Promise<void> {
  for (let i = 0; i < count; i++) {
    using echo = svc.connect(Echo);
    await call(echo, 1);
  }
}

async function checkFlat(what: string, round: () => Promise<void>): Promise<void> {
  for (let i = 0; i < WARM_UP_ROUNDS; i++) await round();
  const before = await memory();
  for (let i = 0; i < ROUNDS; i++) await round();
  const growth = (await memory()) - before;
  console.log(`${what}: memory changed by ${(growth / 1024).toFixed(0)} KiB`);
  assert(growth < ALLOWED_GROWTH, `memory grew during ${what}`);
}

/** The best of a few runs, in microseconds of CPU time for each of `count` steps. */
async function cost(count: number, run: (count: number) => Promise<unknown>): Promise<number> {
  let best = Infinity;
  for (let i = 0; i < 5; i++) {
    const start = process.cpuUsage();
    await run(count);
    const { user, system } = process.cpuUsage(start);
    best = Math.min(best, (user + system) / count);
  }
  return best;
}

function compare(what: string, small: number, large: number): void {
  console.log(`${what}: ${(large / small).toFixed(2)} times the cost`);
}

const echo = svc.connect(Echo);
await checkFlat("1,000,000 calls", () => call(echo, 1_000_000 / ROUNDS));
await checkFlat("100,000 connections", () => connect(100_000 / ROUNDS));

const ends = createEndpoints(Soak);
new Binding(Soak, {
  echo: (request) => request,
  hang: (_, { signal }) => new Promise(() => signal.addEventListener("abort", () => {})),
  fail: () => Promise.reject(new RangeError("on purpose")),
}).bind(ends.serverEnd);
const extended = bindClient(Soak, ends.clientEnd);
const data = new Uint8Array(5_000_000).fill(1);
await checkFlat("2,000 calls of 5 MB", async () => {
  for (let i = 0; i < 2000 / ROUNDS; i++) assert.equal((await extended.echo({ data })).data.length, data.length);
});
await checkFlat("50,000 cancelled and 50,000 failed calls", async () => {
  for (let i = 0; i < 50_000 / ROUNDS; i++) {
    const aborter = new AbortController();
    const hanging = extended.hang({ signal: aborter.signal });
    await assert.rejects(extended.fail(), { reason: "HANDLER_FAILURE" });
    aborter.abort();
    await assert.rejects(hanging, { reason: "ABORTED" });
  }
});
extended.$.close();

const alone = { call: await cost(100_000, (n) => call(echo, n)), connect: await cost(5000, connect) };
const before = await memory();
const idle = Array.from({ length: IDLE_CONNECTIONS }, () => svc.connect(Echo));
await Promise.all(idle.map((client) => call(client, 1)));
const each = ((await memory()) - before) / IDLE_CONNECTIONS;
assert.equal(bindings.size, IDLE_CONNECTIONS + 1);
console.log(`10,000 connections open at once: ${each.toFixed(0)} bytes each, both ends together`);
compare("a call beside them", alone.call, await cost(100_000, (n) => call(echo, n)));
compare("a connection beside them", alone.connect, await cost(5000, connect));
for (const client of idle) client.$.close();

async function burst(count: number, depth: number): Promise<void> {
  for (let done = 0; done < count; done += depth) {
    await Promise.all(Array.from({ length: depth }, () => echo.echoString({ value: "hello" })));
  }
}
const shallow = await cost(100_000, (n) => burst(n, 10_000));
compare("a call with 100,000 queued against 10,000", shallow, await cost(100_000, (n) => burst(n, n)));

svc.close();
outgoing.close();
