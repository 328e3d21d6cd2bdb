import type { MessagePort } from "node:worker_threads";
import { SpinPolicy } from "../../async-loop/index.js";
import { leaveStallsToThreads } from "../../binding/index.js";
import { attachOtherThreads } from "../../channel/index.js";
import { BlockingSleep } from "../block/blocking-sleep.js";
import type { PortKeepAlive } from "../idle/port-keep-alive.js";
import { connectBufferStore } from "../memory/buffer-store.js";
import { setSupervisorStarter } from "../memory/hooks.js";
import { setKeepAlive } from "../wake/hooks.js";
import { WakeListener } from "../wake/listener.js";
import type { ExitReport, Request } from "./messages.js";

const SHORTEST_SPIN_MS = 0.08;

/** A thread that this one has spawned, and whose end has yet to be reported. */
export interface Child {
  /** Whether someone waits for it to end. */
  readonly isWatched: boolean;
  reported(report: ExitReport): void;
}

/** This thread, once it shares memory with others. It owns the thread's listener and its port to the supervisor. */
export abstract class JoinedThread<Alive extends PortKeepAlive = PortKeepAlive> {
  readonly serial: number;
  readonly keepAlive: Alive;
  /** By serial. */
  readonly children: Map<number, Child> = new Map();
  private readonly port: MessagePort;

  constructor(port: MessagePort, serial: number, keepAlive: Alive) {
    this.port = port;
    this.serial = serial;
    this.keepAlive = keepAlive;
    const spin = new SpinPolicy(SHORTEST_SPIN_MS);
    const listener = new WakeListener(keepAlive, spin, () => this.handleControlWake());
    setKeepAlive(keepAlive);
    attachOtherThreads(new BlockingSleep(listener, spin, () => this.prepareToBlock()));
    leaveStallsToThreads();
    setSupervisorStarter(() => this.requireSupervisor());
    connectBufferStore((buffers) => this.send({ kind: "buffers", port: buffers }));
  }

  /** Makes sure that the supervisor runs, or soon will. */
  abstract requireSupervisor(): void;

  /** Sees to it that a worker's death can end a blocking wait, and gives the milliseconds for which that holds. */
  prepareToBlock(): number {
    return Infinity;
  }

  /** Sends a request to the supervisor. */
  send(request: Request): void {
    this.port.postMessage(request, "port" in request ? [request.port] : []);
  }

  /** The port has no listener: each report comes with a wake, so that it is in step with what keeps threads alive. */
  protected handleControlWake(): void {
    if (this.children.size === 0) return;
    const { receiveMessageOnPort } = process.getBuiltinModule("node:worker_threads");
    for (let got = receiveMessageOnPort(this.port); got !== undefined; got = receiveMessageOnPort(this.port)) {
      const report = got.message as ExitReport;
      this.children.get(report.serial)?.reported(report);
      this.children.delete(report.serial);
    }
  }
}
