// A thread over shared memory, from both sides.
import { Channel } from "../../channel/index.js";
import { joinThreads, type SpawnOptions, spawnModule, takeStart } from "../../thread/index.js";
import { CallGate } from "../host/call-gate.js";
import { type Host, type HostSettings, NEVER_SERVED, type Parent } from "../host/host.js";

interface ThreadArgs {
  readonly args: unknown;
  readonly gateWord: Int32Array | undefined;
}

export function startThread(module: URL | string, { args, gate, name, resourceLimits }: HostSettings): Host {
  const [control, served] = Channel.create();
  try {
    const threadArgs: ThreadArgs = { args, gateWord: gate?.word };
    const options: SpawnOptions = { handles: [served], args: threadArgs, name, resourceLimits };
    const thread = spawnModule(module, options, NEVER_SERVED);
    const { keepAlive } = joinThreads();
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
  const { args, gateWord } = start.args as ThreadArgs;
  const gate = gateWord && new CallGate(gateWord);
  return { control, gate, endsWhenIdle: true, readArgs: () => args, exit: () => process.exit() };
}
