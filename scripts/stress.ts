// Usage: stress.ts [--kills N] [--seconds N] [--seed N]
// Four threads pass numbered messages, handles and FIDL calls while they are killed and replaced at random. It fails
// if a message is corrupt, repeated, out of order or lost with no death to blame, if anything hangs, or if memory is
// not given back. The seed fixes each thread's choices; the system chooses how the threads interleave.

import assert from "node:assert/strict";
import { extname } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { parseArgs } from "node:util";
import { Channel } from "zirconia";
import { setSharedMemoryLimit, sharedMemoryUsage, spawn, type Thread, type ThreadExit } from "zirconia/thread";
import { Command, HANG_MS, type PeerArgs, pack, SharedFacts, seededRandom } from "./stress/common.js";
import { stressPool } from "./stress/pool.js";

const THREADS = 4;
const MIB = 2 ** 20;
const MAX_MS_BETWEEN_KILLS = 40;
const MS_AFTER_LAST_KILL = 500;
const PEER_MODULE = new URL(`./stress/peer${extname(import.meta.url)}`, import.meta.url);

interface Peer {
  readonly id: number;
  readonly thread: Thread;
  readonly control: Channel;
}

function readOptions(): Record<"kills" | "seconds" | "seed", number> {
  const option = (fallback: number): { type: "string"; default: string } => ({
    type: "string",
    default: `${fallback}`,
  });
  try {
    const { values } = parseArgs({ options: { kills: option(20), seconds: option(600), seed: option(1) } });
    for (const [name, text] of Object.entries(values)) assert(/^\d{1,6}$/.test(text), `--${name} takes a whole number`);
    return { kills: Number(values.kills), seconds: Number(values.seconds), seed: Number(values.seed) };
  } catch (error) {
    console.error(`${(error as Error).message}\nUsage: stress [--kills N] [--seconds N] [--seed N]`);
    process.exit(2);
  }
}

const { kills, seconds, seed } = readOptions();
const random = seededRandom(seed);
const facts = SharedFacts.create(THREADS + kills);
const peers: Peer[] = [];
let nextId = 0;

function addPeer(): void {
  const id = nextId++;
  const [control, theirs] = Channel.create();
  const args: PeerArgs = { seed: random(2 ** 31), facts: facts.buffer };
  const thread = spawn(PEER_MODULE, { handles: [theirs], args, name: `peer ${id}` });
  for (const other of peers) {
    const [near, far] = Channel.create();
    control.write(pack([0, Command.CONNECT, other.id]), [near]);
    other.control.write(pack([0, Command.CONNECT, id]), [far]);
  }
  peers.push({ id, thread, control });
}

function ask({ control }: Peer, command: number): void {
  control.call(pack([0, command]), [], { timeout: HANG_MS });
}

function tellAll(command: number): void {
  for (const peer of peers) ask(peer, command);
}

async function expectExit({ id, thread, control }: Peer, reason: ThreadExit["reason"]): Promise<void> {
  const exit = await Promise.race([thread.exited, delay(HANG_MS, undefined, { ref: false })]);
  assert(exit !== undefined, `peer ${id} hangs`);
  assert.equal(exit.reason, reason, exit.error?.stack);
  control.close();
}

async function replaceOne(): Promise<void> {
  const [victim] = peers.splice(random(THREADS), 1) as [Peer];
  facts.beginKill(victim.id);
  victim.thread.kill();
  // Half the time this thread blocks on the dying one, and so cannot hear of its end.
  if (random(2) === 0) assert.throws(() => ask(victim, Command.IGNORE), /PEER_CLOSED/);
  await expectExit(victim, "killed");
  addPeer();
  tellAll(Command.PING);
  facts.endKill();
}

function median(samples: number[]): number {
  return samples.sort((a, b) => a - b)[samples.length >> 1] ?? 0;
}

// A leak soon runs into this.
setSharedMemoryLimit(64 * MIB);
const start = performance.now();
while (peers.length < THREADS) addPeer();
tellAll(Command.PING);

const resident: number[] = [];
let peakShared = 0;
while (resident.length < kills && performance.now() - start < seconds * 1000) {
  await delay(random(MAX_MS_BETWEEN_KILLS));
  peakShared = Math.max(peakShared, sharedMemoryUsage().used);
  resident.push(process.memoryUsage.rss());
  await replaceOne();
}

// Only while no thread dies is every lost handle a failure, so the run ends with such a time.
await delay(MS_AFTER_LAST_KILL);
tellAll(Command.FINISH);
for (const peer of peers) await expectExit(peer, "returned");

const poolSummary = await stressPool(kills, performance.now() + (seconds * 1000) / 4, random);

const quarter = Math.ceil(resident.length / 4);
const early = median(resident.slice(quarter, 2 * quarter));
const late = median(resident.slice(-quarter));
console.log(`Seed ${seed}: ${resident.length} kills in ${((performance.now() - start) / 1000).toFixed(0)} s`);
console.log(`Checked: ${facts.summary()}`);
console.log(`Pool: ${poolSummary}`);
console.log(
  `Shared memory: at most ${(peakShared / MIB).toFixed(1)} MiB, ${sharedMemoryUsage().used} bytes at the end`,
);
console.log(
  `Resident: ${(early / MIB).toFixed(0)} MiB in the second quarter, ${(late / MIB).toFixed(0)} MiB in the last`,
);
facts.checkAllKindsRan();
assert.equal(sharedMemoryUsage().used, 0, "shared memory has leaked");
assert(quarter < 25 || late < 1.25 * early, "the process keeps growing");
