// A thread over shared memory, from both sides.
import { Channel } from "../../channel/index.js";
import { holdThread, releaseThread, type SpawnOptions, spawnModule, takeStart } from "../../thread/index.js";
import { type Host, type HostSettings, type KeepAlive, NEVER_SERVED, type Parent } from "../host/host.js";

const keepAlive: KeepAlive = { hold: holdThread, release: releaseThread };

export function startThread(module: URL | string, { args, name, resourceLimits }: HostSettings): Host {
  const [control, served] = Channel.create();
  try {
    const options: SpawnOptions = { handles: [served], args, name, resourceLimits };
    const thread = spawnModule(module, options, NEVER_SERVED);
    return { control, keepAlive, ended: thread.ended.then(({ error }) => error), kill: () => void thread.kill() };
  } catch (error) {
    control.close();
    throw error;
  }
}

/** Undefined unless `startThread` started this thread. */
export function connectToParentThread(): Parent | undefined {
  const start = takeStart();
  if (start === undefined) return undefined;
  start.runInBackground();
  const control = start.handles[0] as Channel;
  return { control, endsWhenIdle: true, readArgs: () => start.args, exit: () => process.exit() };
}
