import { Vmo } from "zirconia";
import { startPool, startWorker, type WorkerSource } from "zirconia/worker";
import { Jobs } from "../gen/jobs.js";
import type { StartService } from "./service.js";

export const start: StartService = ({ host, url, size, create }) => {
  if (host === "pool") {
    const pool = startPool(Jobs, url, { size, minSize: size });
    return { valueIn: (reply) => (reply as { result: number }).result, compute: (task) => pool.compute(task) };
  }
  const jobs = startWorker(Jobs, host === "thread" ? url : (create as WorkerSource));
  return {
    valueIn: (reply) => (reply as { value: string }).value,
    echo: (value) => jobs.echo({ value }),
    mirror: async (data) => (await jobs.mirror({ data })).data,
    makeRows: (count) => jobs.makeRows({ count }),
    getRows: async () => (await jobs.getRows()).rows,
    lend(bytes) {
      let memory = Vmo.create(bytes);
      return async () => {
        ({ memory } = await jobs.touch({ memory }));
        return memory.map();
      };
    },
  };
};
