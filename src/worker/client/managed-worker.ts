// A worker's life from the outside. The calls of the user's protocol do not pass through here.
import {
  type Client,
  ClientControls,
  clientClass,
  createEndpoints,
  FidlError,
  methodTable,
  type Teardown,
} from "../../binding/index.js";
import type { Channel } from "../../channel/index.js";
import { Control, Served } from "../gen/zirconia.worker.js";
import type { Host, KeepAlive } from "../host/host.js";
import { startHost } from "../host/start-host.js";
import { startTimeLimit } from "../host/time-limit.js";
import { BackgroundConnection } from "./background-connection.js";
import type { WorkerSettings } from "./options.js";

/** The time that a worker has for its exit hooks, once it has run out of time to finish. */
const EXIT_GRACE_MS = 1000;

export class ManagedWorker {
  /** The client end for the user's protocol. The worker's owner takes it. */
  readonly channel: Channel;
  readonly keepAlive: KeepAlive;
  /** Resolves when the worker runs no more code. */
  readonly ended: Promise<void>;
  /** The one-way calls whose handlers have yet to end. Like two-way calls, they keep the process alive. */
  oneWayCalls = 0;
  /** Whether a caller has been given the reason for the worker's end. */
  isFailureKnown = false;
  /** Resolves once the owner has seen its channel close, and so has set `isFailureKnown`. */
  callersTold: Promise<unknown> | undefined;
  onServing: (() => void) | undefined;
  onOneWayCallsEnded: (() => void) | undefined;
  private readonly settings: WorkerSettings;
  private readonly host: Host;
  private readonly control: Client<Control>;
  private isStopping = false;

  constructor(settings: WorkerSettings) {
    const { protocol } = settings.table;
    settings.loop.checkOpen();
    this.settings = settings;
    this.host = startHost(settings.source, settings);
    this.keepAlive = this.host.keepAlive;
    const table = methodTable(Control);
    const connection = new BackgroundConnection(table, this.host.control, settings.loop);
    this.control = new (clientClass(table))(new ClientControls(connection)) as unknown as Client<Control>;
    this.control.$.once("onServing", () => this.onServing?.());
    const { clientEnd, serverEnd: server } = createEndpoints(Served);
    this.channel = clientEnd.channel;
    const isExtended = protocol.extended !== undefined;
    this.control.start({ protocolName: protocol.name, isExtended, server, args: this.host.args ?? null });
    this.ended = this.waitForEnd();
  }

  countOneWayCall(): void {
    if (this.oneWayCalls++ === 0) this.watchOneWayCalls();
  }

  /**
   * Has the worker end once it has handled what it was sent, and kills it if that takes too long. The process stays
   * alive until it has ended. The owner closes its channel first.
   */
  stop(timeLimit: number = this.settings.closeTimeout): void {
    if (this.isStopping) return;
    this.isStopping = true;
    if (this.control.$.isOpen) this.control.stop({ timeLimit });
    this.killAfter(timeLimit + EXIT_GRACE_MS);
  }

  kill(): void {
    this.stop();
    this.control.$.close();
    this.host.kill();
  }

  private killAfter(timeLimit: number): void {
    const cancel = startTimeLimit(() => this.kill(), timeLimit, false);
    this.keepAlive.hold();
    this.ended.then(() => {
      cancel();
      this.keepAlive.release();
    });
  }

  private async watchOneWayCalls(): Promise<void> {
    this.keepAlive.hold();
    // The call fails only when the worker has ended, and its handlers with it.
    const reply = await this.control.watchOneWayCalls().catch(() => undefined);
    this.oneWayCalls = Math.max(0, this.oneWayCalls - (reply?.ended ?? Infinity));
    if (this.oneWayCalls > 0) this.watchOneWayCalls();
    this.onOneWayCallsEnded?.();
    this.keepAlive.release();
  }

  private async waitForEnd(): Promise<void> {
    const teardown = await this.control.$.closed;
    // A worker that finishes closes the channel itself, and gives no cause.
    const hasFailed = teardown.cause !== undefined;
    if (hasFailed) this.killAfter(EXIT_GRACE_MS);
    else this.stop();
    const crash = await this.host.ended;
    await this.callersTold;
    if (hasFailed) this.report(teardown);
    else if (crash !== undefined) this.report({ ...teardown, message: "the worker crashed as it ended", cause: crash });
  }

  private report(teardown: Teardown): void {
    const { table, onError, loop } = this.settings;
    const error = new FidlError(table.protocol.name, teardown);
    try {
      if (onError !== undefined) onError(error);
      else if (!this.isFailureKnown) console.error(error);
    } catch (thrown) {
      loop.report(thrown);
    }
  }
}
