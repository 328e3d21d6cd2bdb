import type { Worker, WorkerOptions } from "node:worker_threads";
import type { WorkerSettings } from "../join/messages.js";

/** Starts a worker for another thread, with as many of that thread's flags as Node lets one worker have. */
export function createWorker(script: string, settings: WorkerSettings, options: WorkerOptions = {}): Worker {
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  try {
    return new Worker(script, { ...settings, ...options, eval: true });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== "ERR_WORKER_INVALID_EXEC_ARGV") throw error;
    // The message lists the flags that apply to the whole process, and which the worker therefore has anyway.
    const refused = new Set(message.split(/[:,] /));
    const execArgv = settings.execArgv.filter(
      (word, index, words) => !refused.has(word.startsWith("-") ? word : (words[index - 1] ?? word)),
    );
    if (execArgv.length === settings.execArgv.length) throw error;
    return createWorker(script, { ...settings, execArgv }, options);
  }
}
