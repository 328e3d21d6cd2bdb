import { Piscina } from "piscina";
import type { StartService } from "./service.js";

export const start: StartService = ({ url, size }) => {
  const pool = new Piscina({ filename: url.href, minThreads: size, maxThreads: size });
  return { valueIn: (reply) => reply, compute: (task) => pool.run(task) };
};
