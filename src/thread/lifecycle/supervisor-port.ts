// Joins this thread to the others: to their memory, and by a port to the supervisor.
import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { attachOtherThreads, setNextCallTxid, setNextKoid } from "../../channel/index.js";
import { otherThreads } from "../block/blocked.js";
import { formatHeap } from "../memory/heap.js";
import { attachMemory, createMemory, currentThread, ROOT, SUPERVISOR_FAILED } from "../memory/memory.js";
import { transact } from "../memory/transaction.js";
import { rest, setAnchor, stopResting } from "../wake/keep-alive.js";
import { startListening } from "../wake/listener.js";
import { workersAreIdle } from "../wake/thread-table.js";
import { checkLaunchable, launch } from "./launch.js";
import type { ExitReport, Request, SupervisorData, WorkerData } from "./messages.js";

/** The root counts koids from the bottom, and each worker has a range of its own in the top half of what is exact. */
const FIRST_WORKER_KOID = 2 ** 52;
const KOIDS_PER_WORKER = 2 ** 34;
const TXIDS_PER_WORKER = 2 ** 20;

/** A thread that this one has spawned, and that has yet to be reported as ended. */
export interface Child {
  /** Whether someone waits for it to end. */
  readonly isWatched: boolean;
  ended(report: ExitReport): void;
}

/** This thread's line to the supervisor. */
export class Link {
  readonly serial: number;
  /** By serial. */
  readonly children: Map<number, Child> = new Map();
  private readonly port: MessagePort;

  constructor(port: MessagePort, serial: number) {
    this.port = port;
    this.serial = serial;
    setAnchor(port);
    attachOtherThreads(otherThreads);
    startListening(() => this.nudged());
  }

  request(request: Request): void {
    stopResting();
    this.port.postMessage(request);
  }

  /** The port has no listener: reports come with a nudge, so that they are in step with what keeps threads alive. */
  private nudged(): void {
    for (let got = receiveMessageOnPort(this.port); got !== undefined; got = receiveMessageOnPort(this.port)) {
      const report = got.message as ExitReport;
      this.children.get(report.serial)?.ended(report);
      this.children.delete(report.serial);
    }
    if (currentThread === ROOT && workersAreIdle()) rest();
  }
}

let link: Link | undefined;

/** This thread's link. A thread that has none becomes a root: it makes the memory and starts the supervisor. */
export function connect(): Link {
  if (link !== undefined) return link;
  checkLaunchable();
  const memory = createMemory();
  const { port1, port2 } = new MessageChannel();
  const data: SupervisorData = { memory, port: port2 };
  const alarm = new Int32Array(memory, SUPERVISOR_FAILED * 4, 1);
  launch("supervisor", data, { name: "zirconia supervisor", transferList: [port2] }, alarm).unref();
  attachMemory(memory, ROOT);
  transact(formatHeap);
  link = new Link(port1, 0);
  return link;
}

export function connectWorker({ memory, port, id }: WorkerData): Link {
  attachMemory(memory, id.index);
  setNextKoid(FIRST_WORKER_KOID + ((id.serial * KOIDS_PER_WORKER) % FIRST_WORKER_KOID));
  // A channel may bring a late reply to its last holder's call, which must not pass for the reply to one of ours.
  setNextCallTxid(id.serial * TXIDS_PER_WORKER);
  link = new Link(port, id.serial);
  return link;
}
