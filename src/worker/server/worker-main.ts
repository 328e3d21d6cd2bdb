// A worker's life from the inside: it starts when the parent says what to serve, and ends when the parent says so or goes.
import { Binding, type Handlers, messageOf, type Protocol, ServerEnd } from "../../binding/index.js";
import { afterHostTurn, type CloseCause, now, Status, withCloseCause, ZxError } from "../../channel/index.js";
import { printable } from "../../text/index.js";
import { Control, type ControlStartRequest } from "../gen/zirconia.worker.js";
import type { Parent } from "../host/host.js";
import { startTimeLimit } from "../host/time-limit.js";

/** The time that a worker gives itself to finish when its parent has gone. */
const ORPHAN_TIME_LIMIT_MS = 500;
/** How long timers and I/O that no handler awaits may delay the end. */
const LINGER_MS = 1000;

export class WorkerMain {
  private readonly parent: Parent;
  private readonly protocol: Protocol;
  private readonly makeServer: (args: unknown) => object | Promise<object>;
  private readonly control: Binding<Control>;
  private server: Partial<Disposable & AsyncDisposable> | undefined;
  private binding: Binding<Protocol> | undefined;
  private isStarting = false;
  private isFinishing = false;
  /** When the worker exits at the latest. Undefined until it is to stop. */
  private deadline: number | undefined;
  private cancelDeadline: (() => void) | undefined;
  /** The one-way calls that have ended since the parent was last told. */
  private endedOneWayCalls = 0;
  private answerWatch: (() => void) | undefined;

  constructor(parent: Parent, protocol: Protocol, makeServer: (args: unknown) => object | Promise<object>) {
    this.parent = parent;
    this.protocol = protocol;
    this.makeServer = makeServer;
    this.control = new Binding(Control, {
      start: (request) => void this.start(request),
      watchOneWayCalls: () => this.watchOneWayCalls(),
      stop: ({ timeLimit }) => this.stop(timeLimit),
    });
    this.control.on("close", () => this.isFinishing || this.stop(ORPHAN_TIME_LIMIT_MS));
    this.control.bind(new ServerEnd(parent.control));
  }

  private async start({ protocolName, isExtended, server: serverEnd, args }: ControlStartRequest): Promise<void> {
    this.isStarting = true;
    try {
      checkProtocol(this.protocol, protocolName, isExtended);
      this.server = await this.makeServer(this.parent.readArgs(args ?? null));
      this.bind(this.server as Handlers<Protocol>, serverEnd as ServerEnd);
      this.control.events.onServing();
    } catch (error) {
      const cause: CloseCause = { message: `the worker could not start: ${messageOf(error)}`, error };
      withCloseCause(cause, () => {
        serverEnd.close();
        this.control.close();
      });
    }
    this.isStarting = false;
    this.finishIfIdle();
  }

  private bind(server: Handlers<Protocol>, serverEnd: ServerEnd): void {
    const { gate } = this.parent;
    const binding = new Binding(this.protocol, server, { concurrency: gate && 1 }).bind(serverEnd);
    this.binding = binding;
    binding.on("close", () => this.finishIfIdle());
    if (binding.connection === undefined) return;
    binding.connection.admit = gate?.admit;
    binding.connection.onHandlerEnded = (isTwoWay): void => {
      if (!isTwoWay && this.endedOneWayCalls++ === 0) this.answerWatch?.();
      if (this.deadline !== undefined) this.finishIfIdle();
    };
  }

  private async watchOneWayCalls(): Promise<{ ended: number }> {
    if (this.endedOneWayCalls === 0) {
      await new Promise<void>((resolve) => {
        this.answerWatch = resolve;
      });
    }
    const ended = this.endedOneWayCalls;
    this.endedOneWayCalls = 0;
    return { ended };
  }

  private stop(timeLimit: number): void {
    this.deadline = Math.min(this.deadline ?? Infinity, now() + timeLimit);
    this.exitAt(this.deadline, true);
    this.finishIfIdle();
  }

  private finishIfIdle(): void {
    const { binding, deadline } = this;
    if (deadline === undefined || this.isStarting || this.isFinishing) return;
    if (binding?.isBound || (binding?.connection?.running ?? 0) > 0) return;
    this.isFinishing = true;
    // The host's turn lets a link send what the last handler wrote.
    afterHostTurn(() => this.finish(deadline));
  }

  private async finish(deadline: number): Promise<void> {
    const { server, parent } = this;
    try {
      await (server?.[Symbol.asyncDispose] ?? server?.[Symbol.dispose])?.call(server);
    } catch (error) {
      withCloseCause({ message: `the worker could not be disposed of: ${messageOf(error)}`, error }, () =>
        this.control.close(),
      );
    }
    this.control.close();
    if (parent.endsWhenIdle) this.exitAt(Math.min(deadline, now() + LINGER_MS), false);
    else this.exit();
  }

  private exitAt(time: number, keepAlive: boolean): void {
    this.cancelDeadline?.();
    this.cancelDeadline = startTimeLimit(() => this.exit(), Math.max(0, time - now()), keepAlive);
  }

  /** Closing the control channel first tells the parent that this is no crash. */
  private exit(): void {
    this.isFinishing = true;
    this.control.close();
    afterHostTurn(() => this.parent.exit());
  }
}

function checkProtocol({ name, extended }: Protocol, calledName: string, isCalledExtended: boolean): void {
  if (name !== calledName) {
    const message = `it serves another protocol, ${name}, and not ${printable(calledName)}`;
    throw new ZxError(Status.PROTOCOL_NOT_SUPPORTED, message);
  }
  if ((extended !== undefined) === isCalledExtended) return;
  const side = isCalledExtended ? "parent" : "worker";
  const message = `${name} is @extended only in the ${side}; generate the code of both sides from the same FIDL`;
  throw new ZxError(Status.PROTOCOL_NOT_SUPPORTED, message);
}
