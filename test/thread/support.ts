import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { bindClient, bindSyncClient, type Channel, createEndpoints, Signals } from "zirconia";
import { type SpawnOptions, sharedMemoryUsage, spawn } from "zirconia/thread";
import { own } from "../channel/support.js";
import { compiled } from "../support/programs.js";
import { Lab } from "./gen/test.lab.js";

/** The compiled copy of a module in workers/. */
export const workerUrl = (name: string) => compiled(`test/thread/workers/${name}`);

export const LAB = workerUrl("lab.ts");

/** A module with this default export, which can import nothing of ours. */
export const inline = (source: string) => `data:text/javascript,${encodeURIComponent(`export default ${source}`)}`;

function start(options?: SpawnOptions) {
  const [first, second] = [createEndpoints(Lab), createEndpoints(Lab)];
  const thread = spawn(LAB, { handles: [first.serverEnd, second.serverEnd], ...options });
  // Asked for, so that failures which tests provoke are not printed.
  const { exited } = thread;
  const lab = {
    thread,
    exited,
    client: bindClient(Lab, first.clientEnd),
    blocking: bindSyncClient(Lab, second.clientEnd),
  };
  const stop = async () => {
    lab.client.$.close();
    lab.blocking.$.close();
    await thread.kill();
  };
  return { ...lab, stop };
}

/** A thread that serves Lab until the test ends. */
export function startLab(options?: SpawnOptions) {
  const lab = start(options);
  onTestFinished(lab.stop);
  return lab;
}

/** One thread for a file's tests. Once it has gone, all shared memory must be free. */
export function shareLab() {
  const lab = {} as ReturnType<typeof start>;
  beforeAll(() => void Object.assign(lab, start()));
  afterAll(async () => {
    await lab.stop();
    expect(sharedMemoryUsage().used).toBe(0);
  });
  return lab;
}

export function connect(lab: ReturnType<typeof start>) {
  const { clientEnd, serverEnd } = createEndpoints(Lab);
  lab.client.connect({ request: serverEnd });
  return own(clientEnd);
}

/** Blocks for each message until the peer has closed. */
export function* messagesOf(channel: Channel) {
  while (channel.waitSync(Signals.READABLE | Signals.PEER_CLOSED) & Signals.READABLE) yield channel.read().bytes;
}
