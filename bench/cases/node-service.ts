import { fork } from "node:child_process";
import { availableParallelism } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import type { Service, StartService } from "../services/service.js";
import type { Figures, Host, PacedJob } from "./job.js";
import { echoes } from "./service.js";

/** Lets the threads finish starting, which is not the cost of a call. */
const SETTLE_MS = 200;
const WARM_UP_CALLS = 20_000;
/** Sleeping between calls takes paths that the warm-up did not, and V8 optimises those too. */
const WARM_SETTLE_MS = 4000;

export async function startService(name: string, host: Host): Promise<Service> {
  const { start }: { start: StartService } = await import(`../services/${name}.js`);
  const url = new URL(`../workers/${name}.js`, import.meta.url);
  const create = (): object => (host === "process" ? fork(url) : new Worker(url));
  return start({ host, url, size: availableParallelism(), create });
}

/** The CPU time of the whole process for each call, with a pause after each burst. The pause's timer is included. */
export async function timePaced(name: string, { pause, burst, isWarm }: PacedJob, ms: number): Promise<Figures> {
  const batch = echoes(await startService(name, "thread"));
  const callFor = async (duration: number): Promise<number> => {
    const end = performance.now() + duration;
    let calls = 0;
    do {
      await batch(burst);
      calls += burst;
      await sleep(pause);
    } while (performance.now() < end);
    return calls;
  };
  const warmsUp = isWarm && ms > 0;
  await batch(warmsUp ? WARM_UP_CALLS : 1);
  await callFor(warmsUp ? WARM_SETTLE_MS : Math.min(ms, SETTLE_MS));
  const before = process.cpuUsage();
  const calls = await callFor(ms);
  const { user, system } = process.cpuUsage(before);
  return { time: (user + system) / calls };
}
