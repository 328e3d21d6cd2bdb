/** Does `count` operations, or that many in each of its lanes. */
export type Batch = (count: number) => Promise<void> | void;

/** Long enough for the optimising compiler, whose threads would otherwise take the core that a worker needs. */
const WARM_UP_FACTOR = 5;
/** A slow contestant warms up for longer, so that its code is optimised too. */
const WARM_UP_OPERATIONS = 10_000;
const MAX_WARM_UP_FACTOR = 8;
const BATCHES = 8;

/** Gives the size of a batch that is long enough for the clock's cost to vanish. */
export async function warmUp(batch: Batch, ms: number, lanes = 1): Promise<number> {
  const start = performance.now();
  let count = 2;
  for (let done = 0; ; ) {
    const before = performance.now();
    await batch(count);
    const after = performance.now();
    done += count * lanes;
    if (after - start >= ms * (done < WARM_UP_OPERATIONS ? MAX_WARM_UP_FACTOR : WARM_UP_FACTOR)) return count;
    if (after - before < ms / BATCHES) count *= 2;
  }
}

/** The mean milliseconds of an operation over at least `ms`, with the garbage collection that it causes. */
export async function meanTime(batch: Batch, ms: number, lanes = 1): Promise<number> {
  const count = await warmUp(batch, ms, lanes);
  const start = performance.now();
  for (let done = count; ; done += count) {
    await batch(count);
    const elapsed = performance.now() - start;
    if (elapsed >= ms) return elapsed / (done * lanes);
  }
}

/** The milliseconds of single operations, sorted. Each includes a reading of the clock. */
export async function singleTimes(batch: Batch, ms: number): Promise<Float64Array> {
  const times = new Float64Array(1 << 21);
  let taken = 0;
  const record = async (count: number): Promise<void> => {
    let before = performance.now();
    for (let i = 0; i < count; i++) {
      await batch(1);
      const after = performance.now();
      times[taken++ % times.length] = after - before;
      before = after;
    }
  };
  const count = await warmUp(record, ms);
  taken = 0;
  const end = performance.now() + ms;
  do await record(count);
  while (performance.now() < end);
  return times.subarray(0, taken).sort();
}
