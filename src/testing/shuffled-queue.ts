import { FifoQueue, type Job, type ReadyQueue, Task } from "../async-loop/index.js";

/** Picks among ready handles by a seeded generator. Tasks count as one candidate, so that they keep their order. */
export class ShuffledQueue implements ReadyQueue {
  private readonly tasks = new FifoQueue();
  private readonly others: Job[] = [];
  private state: number;

  constructor(seed: number) {
    this.state = mix(seed >>> 0) ^ Math.floor(seed / 2 ** 32);
  }

  get isEmpty(): boolean {
    return this.others.length === 0 && this.tasks.isEmpty;
  }

  push(job: Job): void {
    if (job instanceof Task) this.tasks.push(job);
    else this.others.push(job);
  }

  take(): Job | null {
    const { others, tasks } = this;
    if (others.length === 0) return tasks.take();
    const index = this.below(others.length + (tasks.isEmpty ? 0 : 1));
    const job = others[index];
    if (job === undefined) return tasks.take();
    const last = others.pop() as Job;
    if (last !== job) others[index] = last;
    return job;
  }

  /** Not Math.random, which has no seed and which tests fake. */
  private below(limit: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return Math.floor((mix(this.state) / 2 ** 32) * limit);
  }
}

/** Spreads each bit of `value` over the result, with the constants of MurmurHash3's finalizer. */
function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}
