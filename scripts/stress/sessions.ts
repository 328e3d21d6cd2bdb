// Short FIDL connections between two peers, each of which tries one hard case.
import assert from "node:assert/strict";
import { setTimeout as delay } from "node:timers/promises";
import { Binding, bindClient, Channel, ClientEnd, FidlError, Loop, ServerEnd, Signals } from "zirconia";
import { HANG_MS, pack, type Random, type SharedFacts, unpack } from "./common.js";
import { LargeMirror, Mirror } from "./gen/test.stress.js";

const SESSIONS = {
  "full queues": fillQueue,
  timeouts: timeOut,
  "never-bound ends": callUnbound,
  "large requests": (channel: Channel, random: Random) => resize(channel, largeSize(random), random(100)),
  "large replies": (channel: Channel, random: Random) => resize(channel, random(100), largeSize(random)),
};
const NAMES = Object.keys(SESSIONS) as (keyof typeof SESSIONS)[];

const QUEUE_LIMIT = 8192;
const PATIENT = { timeout: HANG_MS };

/** Runs a session of a random kind. `sendEnd` takes the server's end to a peer, which calls `serveSession`. */
export async function runSession(
  sendEnd: (kind: number, end: Channel) => void,
  facts: SharedFacts,
  random: Random,
): Promise<void> {
  const { epoch } = facts;
  const kind = random(NAMES.length);
  const name = NAMES[kind] as keyof typeof SESSIONS;
  const [near, far] = Channel.create({ queueLimit: QUEUE_LIMIT });
  sendEnd(kind, far);
  try {
    await SESSIONS[name](near, random);
    facts.count(name);
  } catch (error) {
    if (!(error instanceof FidlError && error.reason === "PEER_CLOSED")) throw error;
    facts.checkLossSince(epoch);
    assert.match(error.message, /was killed/, "a call's error does not say that its server was killed");
  }
}

export function serveSession(kind: number, channel: Channel): void {
  if (NAMES[kind] === "never-bound ends") {
    Loop.default.wait(channel, Signals.PEER_CLOSED, () => channel.close());
  } else if (NAMES[kind]?.startsWith("large")) {
    new Binding(LargeMirror, { resize: ({ data, size }) => ({ data: pack(unpack(data), size) }) }).bind(
      new ServerEnd(channel),
    );
  } else {
    new Binding(Mirror, { echo: ({ data, delay: ms }) => (ms === 0 ? { data } : delay(ms, { data })) }).bind(
      new ServerEnd(channel),
    );
  }
}

/** Requests and replies together are many times what the queues hold. */
async function fillQueue(channel: Channel, random: Random): Promise<void> {
  using client = bindClient(Mirror, new ClientEnd(channel));
  const calls = Array.from({ length: 40 }, async (_, number) => {
    const { data } = await client.echo({ data: pack([0, number], random(QUEUE_LIMIT)), delay: random(2) }, PATIENT);
    assert.equal(unpack(data)[1], number, "a call got the reply to another");
  });
  await Promise.all(calls);
}

/** The first call's reply races its timeout, and must not pass for the second's. */
async function timeOut(channel: Channel, random: Random): Promise<void> {
  using client = bindClient(Mirror, new ClientEnd(channel));
  await client.echo({ data: pack([0, 1]), delay: random(8) }, { timeout: random(8) }).catch(expectTimeout);
  const { data } = await client.echo({ data: pack([0, 2]), delay: 0 }, PATIENT);
  assert.equal(unpack(data)[1], 2, "a call got the late reply to another");
}

/** Some of these requests never find room, and the rest are never read. */
async function callUnbound(channel: Channel, random: Random): Promise<void> {
  using client = bindClient(Mirror, new ClientEnd(channel));
  const calls = Array.from({ length: 8 }, () =>
    client
      .echo({ data: pack([], random(QUEUE_LIMIT)), delay: 0 }, { timeout: random(20) })
      .then(() => assert.fail("an end that was never bound has answered"), expectTimeout),
  );
  await Promise.all(calls);
}

async function resize(channel: Channel, requestSize: number, replySize: number): Promise<void> {
  using client = bindClient(LargeMirror, new ClientEnd(channel));
  const calls = [1, 2, 3].map(async (number) => {
    const { data } = await client.resize({ data: pack([0, number], requestSize), size: replySize }, PATIENT);
    assert.deepEqual([unpack(data)[1], data.length], [number, pack([]).length + replySize]);
  });
  await Promise.all(calls);
}

/** From just under the size that needs a VMO. */
function largeSize(random: Random): number {
  return 65_400 + random(random(2) === 0 ? 200 : 500_000);
}

function expectTimeout(error: unknown): void {
  if (!(error instanceof FidlError && error.reason === "TIMED_OUT")) throw error;
}
