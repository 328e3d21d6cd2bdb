import { nodeModule } from "../../channel/index.js";

const POLL = /* @__PURE__ */ Symbol("poll");

type PolledSignal = AbortSignal & { [POLL]: (() => void) | undefined };

let prototype: object | undefined;

function makePrototype(): object {
  const base = AbortSignal.prototype;
  return Object.create(base, {
    aborted: {
      get(this: PolledSignal): boolean {
        this[POLL]?.();
        return Reflect.get(base, "aborted", this);
      },
    },
    throwIfAborted: {
      value(this: PolledSignal): void {
        if (this.aborted) throw this.reason;
      },
    },
  });
}

/** Controls an AbortSignal that calls `poll` whenever it is read, for handlers that never yield. */
export class PolledController {
  readonly signal: AbortSignal;
  private readonly controller = new AbortController();

  constructor(poll: () => void) {
    prototype ??= makePrototype();
    this.signal = Object.setPrototypeOf(this.controller.signal, prototype);
    Object.defineProperty(this.signal, POLL, { value: poll, writable: true });
  }

  get isAborted(): boolean {
    return Reflect.get(AbortSignal.prototype, "aborted", this.signal);
  }

  /** The signal stops polling, and so no longer keeps its connection alive. */
  detach(): void {
    (this.signal as PolledSignal)[POLL] = undefined;
  }

  abort(reason: unknown): void {
    this.detach();
    this.controller.abort(reason);
  }

  /** For a signal that many calls share. Node would warn of a leak at the eleventh listener. */
  allowManyListeners(): void {
    try {
      nodeModule<{ setMaxListeners(count: number, signal: AbortSignal): void }>("node:events")?.setMaxListeners(
        Infinity,
        this.signal,
      );
    } catch {
      // The signal is not Node's own, as under jsdom, and so has no such warning.
    }
  }
}

/** Whether a handler that threw only passed on the abort of its signal. */
export function isAbortOf({ reason }: AbortSignal, thrown: unknown): boolean {
  return reason !== undefined && (thrown === reason || (thrown as Error | undefined)?.cause === reason);
}
