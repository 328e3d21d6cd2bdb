// What a component's thread runs.
import { Loop } from "../../async-loop/index.js";
import { type EventPair, Signals, type Socket } from "../../channel/index.js";
import { Execution } from "./execution.js";
import { installThreadHooks, installTranslationHook } from "./hooks.js";
import { loadMain } from "./load.js";
import { reportTo, type ThreadArgs } from "./reports.js";
import type { ProgramEnds } from "./types.js";

type Handles = [
  namespace: ProgramEnds["namespace"],
  outgoing: ProgramEnds["outgoing"],
  reports: Socket,
  stopReceiver: EventPair,
];

export default async function runComponent(
  [namespace, outgoing, reports, stopReceiver]: Handles,
  { id, modulePath, info }: ThreadArgs,
): Promise<void> {
  const observer = reportTo(reports, id);
  let isExiting = false;
  const execution = new Execution(
    info,
    { namespace, outgoing },
    {
      ...observer,
      ended: (exit, detail) => {
        const code = Number(process.exitCode ?? 0);
        const message = `exited with code ${code}`;
        if (exit.reason === "finished" && code !== 0)
          observer.ended({ reason: "failed", error: new Error(message) }, message);
        else observer.ended(exit, detail);
        if (!isExiting) process.exit();
      },
    },
  );
  installThreadHooks(execution);
  process.on("exit", (code) => {
    isExiting = true;
    execution.exit(code);
  });
  process.prependListener("beforeExit", () => {
    if (execution.isWindingDown && !execution.isLoopBusy) execution.exit(0);
  });

  try {
    await installTranslationHook(info.dataDir, "thread");
    const main = await loadMain(modulePath);
    // On a loop of its own, so that it is heard while the component's loop is in a blocking call.
    new Loop({ autoRun: true }).wait(stopReceiver, Signals.PEER_CLOSED, () => execution.stop());
    execution.call(main);
  } catch (error) {
    execution.crash(error);
  }
}
