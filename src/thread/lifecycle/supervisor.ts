// The thread that clears up after workers, since any other thread might be blocked when one ends. It also starts the
// workers that other workers spawn, so that those outlive their parents. It runs no user code and carries no messages.
// The build makes a script of this file, which shares no module with the runtime.
import type { MessagePort } from "node:worker_threads";
import type { Ending, Job, Request, SupervisorData, WorkerData, WorkerSettings } from "../join/messages.js";
import { writeNow, writeOutputDirectly } from "../load/output.js";
import { serveBuffers } from "../memory/buffer-store.js";
import {
  attachMemory,
  ROOT,
  SUPERVISOR,
  SUPERVISOR_FAILED,
  SUPERVISOR_STARTED,
  sharedWords,
} from "../memory/memory.js";
import { preventStart, type ThreadId } from "../wake/thread-table.js";
import { createWorker } from "./create-worker.js";
import { endingFor } from "./exit.js";
import { clearUpAfter, noteLastWords, type Requester, type SupervisedThread } from "./supervised-thread.js";
import { watchRootWorker } from "./watch-root-worker.js";

const { MessageChannel, workerData } = process.getBuiltinModule("node:worker_threads");
const { memory, port: rootPort, bootScript } = workerData as SupervisorData;

/** By index, until their entries are free again. */
const threads = new Map<number, SupervisedThread>();

export function main(): void {
  attachMemory(memory, SUPERVISOR);
  process.on("uncaughtExceptionMonitor", (error) => {
    writeNow(2, `${error?.stack}\n`);
    Atomics.store(sharedWords, SUPERVISOR_FAILED, 1);
  });
  // What a worker prints before its first line comes through here.
  writeOutputDirectly();
  Atomics.store(sharedWords, SUPERVISOR_STARTED, 1);
  const root: Requester = { id: { index: ROOT, serial: 0 }, port: rootPort, hasEnded: false };
  rootPort.on("message", (request: Request) => handleRequest(root, request));
}

function handleRequest(sender: Requester, request: Request): void {
  if (request.kind === "start") start(sender, request.job, request.settings);
  else if (request.kind === "watch")
    watch(add(sender, request.id, request.settings.name, request.port), request.settings);
  else if (request.kind === "ended") end(find(request.id), request.ending);
  else if (request.kind === "kill") kill(find(request.id));
  else if (request.kind === "buffers") serveBuffers(request.port);
}

function handleWorkerRequest(thread: SupervisedThread, request: Request): void {
  if (!noteLastWords(thread, request)) handleRequest(thread, request);
}

function find({ index, serial }: ThreadId): SupervisedThread | undefined {
  const thread = threads.get(index);
  return thread?.id.serial === serial ? thread : undefined;
}

function add(parent: Requester, id: ThreadId, name: string, port: MessagePort): SupervisedThread {
  const thread: SupervisedThread = { id, name, parent, port, hasEnded: false, ending: {} };
  threads.set(id.index, thread);
  port.on("message", (request: Request) => handleWorkerRequest(thread, request));
  port.on("close", () => {
    thread.isPortClosed = true;
  });
  return thread;
}

function start(parent: Requester, job: Job, settings: WorkerSettings): void {
  const { port1, port2 } = new MessageChannel();
  const thread = add(parent, job.id, settings.name, port1);
  const data: WorkerData = { memory, port: port2, job, execArgv: settings.execArgv };
  let failure: Ending | undefined;
  try {
    thread.worker = createWorker(bootScript, settings, { workerData: data, transferList: [port2] })
      .on("error", (thrown) => {
        failure ??= endingFor(thrown);
      })
      .on("exit", (code) => end(thread, { ...failure, code }));
  } catch (thrown) {
    end(thread, endingFor(thrown));
  }
}

function watch(thread: SupervisedThread, settings: WorkerSettings): void {
  watchRootWorker(thread, settings, (ending) => end(thread, ending));
}

function kill(thread: SupervisedThread | undefined): void {
  if (thread?.worker !== undefined) thread.worker.terminate();
  // The root stops its own workers, but one that it stops early may keep its port until the root's event loop runs.
  else if (thread !== undefined && preventStart(thread.id)) end(thread, {});
}

function end(thread: SupervisedThread | undefined, ending: Ending): void {
  if (thread === undefined || thread.hasEnded) return;
  clearUpAfter(thread, ending, (request) => handleWorkerRequest(thread, request), threads);
}
