import { serve } from "zirconia/worker";
import { Fate, Mirror } from "./gen/stress.pool.js";

serve(Mirror, (runs: Int32Array) => ({
  reverse({ id, fate, data }) {
    Atomics.add(runs, id, 1);
    if (fate === Fate.REPLY) return { id, data: data.reverse() };
    if (fate === Fate.THROW) throw new Error(`call ${id}`);
    if (fate === Fate.EXIT) process.exit(3);
    while (fate === Fate.SPIN);
    setImmediate(() => {
      throw new Error(`call ${id}`);
    });
    return new Promise<never>(() => undefined);
  },
}));
