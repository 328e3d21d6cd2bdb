import assert from "node:assert/strict";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Contestant } from "../calls/contestant.js";
import { awaitedCalls, blockingCalls, inLanes, needed } from "./batches.js";
import { type CallJob, type Figures, PROTOCOL_COUNT } from "./job.js";
import { type Batch, meanTime, singleTimes, warmUp } from "./timing.js";
import { nth, page, pool, TEXTS, type Value } from "./values.js";

export async function loadContestant(name: string): Promise<Contestant<unknown>> {
  return (await import(`../calls/${name}.js`)).contestant;
}

export async function timeCalls(name: string, job: CallJob, ms: number): Promise<Figures> {
  const { inFlight = 1, busy = 0 } = job;
  const contestant = await loadContestant(name);
  const batch = inLanes(await workload(contestant, connect(contestant, job), job), inFlight);
  // The first call waits for the worker to start, which must not use up the warm-up.
  await batch(1);
  // The optimising compiler needs a core, so it gets its turn first.
  if (busy > 0) await warmUp(batch, ms / 2);
  await Promise.all(Array.from({ length: busy }, () => once(new Worker("for (;;);", { eval: true }), "online")));
  if (!job.latency) return { time: (await meanTime(batch, ms, inFlight)) * 1000 };
  const times = await singleTimes(batch, ms);
  return { p99: (times[Math.floor(times.length * 0.99)] ?? Number.NaN) * 1000 };
}

function connect(contestant: Contestant<unknown>, { place, work }: CallJob): unknown {
  return contestant.connect(place, work === "handle" || work === "open");
}

export async function workload<C>(contestant: Contestant<C>, connection: C, job: CallJob): Promise<Batch> {
  const { echo, textOf } = contestant;
  const texts = pool(TEXTS[job.text]);
  const isSameText = (reply: unknown, text: string): boolean => textOf(reply) === text;
  switch (job.work) {
    case "echo": {
      const calls = job.place === "blocking" ? blockingCalls : awaitedCalls;
      return calls(texts, (text) => echo(connection, text), isSameText);
    }
    case "handle":
    case "open": {
      const call = needed(job.work === "handle" ? contestant.give : contestant.open);
      return awaitedCalls(texts, (text) => call(connection, text), isSameText);
    }
    case "nested": {
      const mirror = needed(contestant.mirror);
      return objectCalls(pool(page), (value) => mirror(connection, value));
    }
    case "protocols": {
      const calls = await (contestant.connectProtocols?.() ?? connectMany(contestant));
      // Four requests for each protocol, in the shape that bench/runner/stage.ts declares for it.
      const requests = Array.from({ length: PROTOCOL_COUNT * 4 }, (_, id) => {
        const protocol = id % PROTOCOL_COUNT;
        return { id, [`text${protocol}`]: nth(texts, id), [`count${protocol}`]: id + 1 };
      });
      return objectCalls(requests, (request) => nth(calls, request.id)(request));
    }
    case "connect": {
      const close = needed(contestant.close);
      const visit = async (text: string): Promise<unknown> => {
        const fresh = contestant.connect("local", false);
        const reply = await echo(fresh, text);
        close(fresh);
        return reply;
      };
      return awaitedCalls(texts, visit, isSameText);
    }
  }
}

/** A library without schemas has no code for each protocol, so only the connections and the values differ. */
function connectMany<C>(contestant: Contestant<C>): ((value: Value) => unknown)[] {
  const mirror = needed(contestant.mirror);
  return Array.from({ length: PROTOCOL_COUNT }, () => {
    const connection = contestant.connect("local", false);
    return (value) => mirror(connection, value);
  });
}

/** Compares each value in full once. While the clock runs only ids are compared, as more would cost more than a call. */
async function objectCalls<T extends Value>(values: T[], call: (value: T) => unknown): Promise<Batch> {
  for (const value of values) assert.deepEqual(structuredClone(await call(value)), value);
  return awaitedCalls(values, call, (reply, value) => (reply as Value).id === value.id);
}
