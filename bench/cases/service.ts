// The work that is asked of a worker or a pool. A page runs this file too, so it uses nothing of Node.
import type { Service } from "../services/service.js";
import { compute, rowAt } from "../workers/work.js";
import { awaitedCalls, inLanes, needed } from "./batches.js";
import type { Figures, ServiceJob } from "./job.js";
import { type Batch, meanTime } from "./timing.js";
import { pool, TEXTS } from "./values.js";

const LARGE_BYTES = 8 * 2 ** 20;
const ROW_REPLIES = 5;

export async function timeService(service: Service, job: ServiceJob, ms: number): Promise<Figures> {
  if (job.work === "rows") return timeRows(service, job.count ?? 0, ms === 0 ? 1 : ROW_REPLIES);
  const { inFlight = 1 } = job;
  const batch = inLanes(workload(service, job), inFlight);
  // The first call waits for the worker to start, which must not use up the warm-up.
  await batch(1);
  const time = await meanTime(batch, ms, inFlight);
  return { ms: time, time: time * 1000 };
}

export function echoes(service: Service): Batch {
  return awaitedCalls(pool(TEXTS["5b"]), needed(service.echo), (reply, text) => service.valueIn(reply) === text);
}

function workload(service: Service, { work, count = 0 }: ServiceJob): Batch {
  if (work === "compute") {
    const tasks = pool((seed) => ({ seed, steps: count }));
    const results = new Map(tasks.map((task) => [task, compute(task)]));
    return awaitedCalls(tasks, needed(service.compute), (reply, task) => service.valueIn(reply) === results.get(task));
  }
  if (work === "bytes") {
    const buffers = [1, 2].map((seed) => new Uint8Array(LARGE_BYTES).map((_, index) => seed + (index % 251)));
    return awaitedCalls(buffers, needed(service.mirror), (reply, sent) => agreeOnEachPage(reply as Uint8Array, sent));
  }
  if (work === "lend") {
    let touches = 0;
    const isTouched = (view: unknown): boolean => (view as Uint8Array)[LARGE_BYTES - 1] === ++touches % 256;
    return awaitedCalls([undefined], needed(service.lend)(LARGE_BYTES), isTouched);
  }
  return echoes(service);
}

/** Comparing every byte would cost more than the call. */
function agreeOnEachPage(a: Uint8Array, b: Uint8Array): boolean {
  for (let index = 4095; index < b.length; index += 4096) if (a[index] !== b[index]) return false;
  return a.length === b.length;
}

/** With no warm-up, since a program asks for so many rows only a few times. Each row is checked outside the timing. */
async function timeRows(service: Service, count: number, replies: number): Promise<Figures> {
  await needed(service.makeRows)(count);
  const times: number[] = [];
  while (times.length < replies) {
    const start = performance.now();
    const rows = await needed(service.getRows)();
    times.push(performance.now() - start);
    const isRight = rows.every(({ id, score, active, name }, index) => {
      const row = rowAt(index);
      return id === row.id && score === row.score && active === row.active && name === row.name;
    });
    if (!isRight || rows.length !== count) throw new Error("Wrong reply");
  }
  return { first: times[0] ?? Number.NaN, ms: times.reduce((sum, time) => sum + time) / replies };
}
