// What a component's thread runs.
import { Loop } from "../../async-loop/index.js";
import { type EventPair, Signals, type Socket } from "../../channel/index.js";
import { setExitCause } from "../../thread/index.js";
import { installThreadHooks, installTranslationHook } from "./hooks.js";
import { closeCauseOf } from "./program/crash.js";
import { Execution } from "./program/execution.js";
import { loadMain } from "./program/load.js";
import type { ProgramEnds } from "./program/types.js";
import { reportTo, STALLED, type ThreadArgs } from "./reports.js";

type Handles = [
  namespace: ProgramEnds["namespace"],
  outgoing: ProgramEnds["outgoing"],
  reports: Socket,
  control: EventPair,
];

export default async function runComponent(
  [namespace, outgoing, reports, control]: Handles,
  { id, moduleUrl, info }: ThreadArgs,
): Promise<void> {
  const report = reportTo(reports, id);
  let isExiting = false;
  const execution = new Execution(info, { namespace, outgoing }, (event) => {
    report(event);
    if (event.kind !== "ended") return;
    const cause = closeCauseOf(info.moniker, event.exit);
    setExitCause(cause);
    if (isExiting) return execution.release(cause);
    // After the program's own listeners, which may still have something to send.
    process.on("exit", () => execution.release(cause));
    process.exit();
  });
  execution.exitCode = () => Number(process.exitCode ?? 0);
  Object.assign(process.env, info.environ);
  installThreadHooks(execution);
  process.on("exit", (code) => {
    isExiting = true;
    execution.exit(code);
  });
  process.prependListener("beforeExit", () => {
    if (execution.endsWhenIdle && !execution.isLoopBusy) execution.finish();
  });
  // The thread layer blames this file for a top-level await that never ends, though that is in the program's module.
  const blameProgram = (error: unknown): void => {
    if (error instanceof Error && error.message.startsWith(import.meta.url)) {
      execution.crash(new Error(error.message.replace(import.meta.url, () => moduleUrl)));
    }
  };
  process.prependListener("uncaughtException", blameProgram);

  try {
    await installTranslationHook(info.dataDir, "thread");
    const main = await loadMain(moduleUrl);
    process.off("uncaughtException", blameProgram);
    obey(control, execution);
    execution.call(main);
  } catch (error) {
    execution.crash(error);
  }
}

/** Listens to the realm, on a loop of its own, so that it is heard while the component's loop is in a blocking call. */
function obey(control: EventPair, execution: Execution): void {
  const loop = new Loop({ autoRun: true });
  loop.wait(control, Signals.PEER_CLOSED, () => execution.stop());
  loop.wait(control, STALLED, () => execution.endIfStalled());
}
