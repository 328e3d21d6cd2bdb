// What a spawned thread runs first. The build makes a script of this file, which shares no module with the runtime.
import { encodeError } from "../../channel/index.js";
import { type Invitation, leaveInvitation } from "../join/invitation.js";
import type { Ending, Job, Request, WorkerData } from "../join/messages.js";
import { importModule } from "../load/import-module.js";
import { writeOutputDirectly } from "../load/output.js";
import { resolveFrom } from "../load/resolve.js";
import { attachMemory } from "../memory/memory.js";
import { askForSupervisor, SupervisorNeed } from "../wake/supervisor-need.js";
import { confirmStart, markFinished } from "../wake/thread-table.js";

type JoinModule = typeof import("../join/index.js");

/** What Node makes global for a worker that is given as text. */
const EVAL_GLOBALS = ["require", "module", "exports", "__filename", "__dirname"];

/** How long a worker that has loaded may go without calling `serve` before that is pointed out. */
const NOT_TAKEN_WARNING_MS = 5000;

const { nextTick } = process;

let hasLoaded = false;
let hasReturned = false;

/** `joinModule` is given when the package runs from its separate files, where no import of "zirconia" may join. */
export function main(joinModule?: JoinModule): void {
  const data = process.getBuiltinModule("node:worker_threads").workerData as WorkerData;
  const { job } = data;
  attachMemory(data.memory, job.id.index);
  if (!confirmStart(job.id)) process.exit(1);
  const invitation: Invitation = { ...data, importModule: (url) => importModule(url, job.parentUrl) };
  reportEnding(invitation);
  resemblePlainWorker(data);
  writeOutputDirectly();
  leaveInvitation(invitation);
  joinModule?.joinIfSpawned();

  process.on("beforeExit", () => {
    if (invitation.runtime?.findReasonToStay(hasReturned)) return;
    if (!hasReturned) throw new Error(`${job.moduleUrl} awaits a promise that nothing is left to settle`);
    const notTakenMessage = notTakenMessageOf(invitation);
    if (notTakenMessage !== undefined) throw new Error(notTakenMessage);
    markFinished();
  });
  run(invitation)
    .catch((error: unknown) =>
      // An exception ends the thread whatever the policy for unhandled rejections is.
      nextTick(() => {
        throw error;
      }),
    )
    .finally(() => {
      hasReturned = true;
      invitation.runtime?.moduleReturned();
    });
}

async function run(invitation: Invitation): Promise<void> {
  const { moduleUrl, handles, args, trace, notTakenMessage } = invitation.job;
  // A bundle has no such file, and its threads go untraced.
  const tracer = trace && (await import(trace.module).catch(() => undefined));
  tracer?.joinTrace(trace?.data);
  const { default: start } = await invitation.importModule(moduleUrl);
  hasLoaded = true;
  if (notTakenMessage !== undefined) return warnUnlessTaken(invitation);
  if (typeof start !== "function") {
    throw new TypeError(`${moduleUrl} must have a function as its default export, to be called with (handles, args)`);
  }
  if (invitation.runtime === undefined && handles.length > 0) await joinInstalledCopy(invitation.job);
  await start(invitation.runtime?.handles.splice(0) ?? [], args);
}

/** A worker with a timer or a socket never ends, so its callers would wait in silence if it forgot `serve`. */
function warnUnlessTaken(invitation: Invitation): void {
  if (notTakenMessageOf(invitation) === undefined) return;
  const warn = (): void => {
    if (notTakenMessageOf(invitation) === undefined) return;
    console.warn(`zirconia: warning: ${invitation.job.moduleUrl} has not called serve(), and calls wait until it does`);
  };
  process.getBuiltinModule("node:timers").setTimeout(warn, NOT_TAKEN_WARNING_MS).unref();
}

/** For a module that imports nothing of ours, and so has brought no runtime to make its handles. */
async function joinInstalledCopy({ parentUrl, moduleUrl }: Job): Promise<void> {
  const manifest = resolveFrom([parentUrl, moduleUrl], "zirconia/package.json");
  if (manifest === undefined) {
    throw new Error(
      `${moduleUrl} is given handles, but has no copy of zirconia to use them with: add import "zirconia"`,
    );
  }
  const module: JoinModule = await import(new URL("dist/thread/join/index.js", manifest).href);
  module.joinIfSpawned();
}

/** Node tells only a worker's parent how it ended, and that parent may be blocked. */
function reportEnding(invitation: Invitation): void {
  const send = (ending: Ending): void => {
    const progress = { hasLoaded, notTakenMessage: notTakenMessageOf(invitation) };
    invitation.port.postMessage({ kind: "ending", ending, progress } satisfies Request);
  };
  process.on("uncaughtExceptionMonitor", (error) => {
    const isCaught = process.listenerCount("uncaughtException") > 0 || process.hasUncaughtExceptionCaptureCallback();
    if (!isCaught) send({ error: encodeError(error) });
  });
  process.on("exit", (code) => {
    send({ code });
    askForSupervisor(SupervisorNeed.IF_ROOT_BLOCKS);
  });
}

function notTakenMessageOf({ job, runtime }: Invitation): string | undefined {
  return runtime?.wasStartTaken ? undefined : job.notTakenMessage;
}

/** Undoes what differs from `new Worker(moduleUrl)`. */
function resemblePlainWorker({ job, execArgv }: WorkerData): void {
  for (const name of EVAL_GLOBALS) Reflect.deleteProperty(globalThis, name);
  Reflect.deleteProperty(process, "_eval");
  Reflect.set(process.getBuiltinModule("node:worker_threads"), "workerData", undefined);
  process.getBuiltinModule("node:module").syncBuiltinESMExports();
  if (job.moduleUrl.startsWith("file:"))
    process.argv[1] = process.getBuiltinModule("node:url").fileURLToPath(job.moduleUrl);
  if (execArgv !== undefined) process.execArgv = execArgv;
}
