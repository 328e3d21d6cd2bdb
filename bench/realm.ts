// Shows that the cost of an inline realm grows in step with its size: each figure is a ratio within this one run.
// Half of the components are servers, each with a client. A round builds the realm, runs every client, which starts
// its server and makes a call, and destroys it all.
import type { ComponentContext } from "zirconia/component";
import { RealmBuilder } from "zirconia/testing";
import { Echo } from "../examples/echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../examples/echo-server/server.js";

const SIZES = [100, 1000];
const ROUNDS = 9;

function server({ outgoing }: ComponentContext): void {
  outgoing.addProtocol(Echo, makeEcho());
}

async function client({ svc }: ComponentContext): Promise<void> {
  await svc.connect(Echo).echoString({ value: "hello" });
}

async function runRealm(size: number): Promise<void> {
  const builder = new RealmBuilder();
  const clients = Array.from({ length: size / 2 }, (_, pair) => {
    builder.addMock(`server${pair}`, server).addMock(`client${pair}`, client);
    builder.addRoute({ protocol: Echo, from: `#server${pair}`, to: `#client${pair}` });
    return `client${pair}`;
  });
  await using realm = await builder.build();
  for (const { error } of await Promise.all(clients.map((name) => realm.run(name)))) if (error) throw error;
}

/** Every size runs as many components, so that each pays its share of garbage collection. */
async function millisecondsPerRealm(size: number): Promise<number> {
  const count = Math.max(...SIZES) / size;
  const start = performance.now();
  for (let made = 0; made < count; made++) await runRealm(size);
  return (performance.now() - start) / count;
}

// Rounds take the sizes in turn, so that a busy moment hits them all; the fastest round counts.
const best = SIZES.map(() => Infinity);
for (let round = 0; round < ROUNDS; round++) {
  for (const [index, size] of SIZES.entries()) {
    best[index] = Math.min(best[index] ?? Infinity, await millisecondsPerRealm(size));
  }
}
for (const [index, time] of best.entries()) {
  const ratio = (time / (best[0] ?? time)).toFixed(1);
  console.log(`${String(SIZES[index]).padStart(5)} components  ${time.toFixed(1).padStart(7)} ms  ${ratio}x`);
}
