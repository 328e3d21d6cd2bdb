import { checkBytes } from "../../core/arguments.js";
import type { KernelObject, Observer } from "../../core/kernel-object.js";
import { Rights } from "../../core/rights.js";
import { Status } from "../../core/status.js";
import type { Handle } from "../../handle/handle.js";
import { afterHostTurn } from "../../wait/clock.js";
import { pipeWriteError } from "./pipe-errors.js";
import type { PipeState } from "./pipe-state.js";

/** Streams run in microtasks, so two that feed each other would otherwise keep timers and I/O out for ever. */
const CHUNKS_PER_HOST_TURN = 16;

/**
 * Waits for any change to an object. Signals would not do: a datagram socket is WRITABLE while it has one byte of room,
 * so a writer that waited for that would spin.
 */
class ChangeObserver implements Observer {
  readonly handle: Handle;
  previousObserver: Observer | null = null;
  nextObserver: Observer | null = null;
  private object: KernelObject | null;
  private wake: (() => void) | undefined;

  constructor(handle: Handle) {
    this.handle = handle;
    this.object = handle.access(Rights.WAIT, "wait on");
    this.object.observe(this);
  }

  nextChange(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }

  changed(): void {
    this.wake?.();
  }

  cancelled(): void {
    this.object = null;
    this.changed();
  }

  stop(): void {
    this.object?.unobserve(this);
    this.cancelled();
  }
}

/** Owns a socket's handle on behalf of its web streams, and closes it when the last of them ends. */
export class SocketAdapter {
  private readonly socket: Handle;
  private openStreams = 0;
  private chunks = 0;

  constructor(socket: Handle) {
    this.socket = socket;
  }

  readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    const end = this.open(() => this.state().setWriteDisabled(undefined, true));
    const cancellation = new AbortController();
    const read = (): Uint8Array<ArrayBuffer> | number => this.state().read(this.state().shape.capacity, false);
    return new ReadableStream<Uint8Array<ArrayBuffer>>(
      {
        pull: async (controller): Promise<void> => {
          try {
            const outcome = await this.retry(cancellation.signal, read);
            if (typeof outcome !== "number") return controller.enqueue(outcome);
            end(false);
            controller.close();
          } catch (error) {
            end(true);
            throw error;
          }
        },
        cancel: (reason): void => {
          cancellation.abort(reason);
          end(true);
        },
      },
      // Reading ahead would hide a slow reader from the writer.
      { highWaterMark: 0 },
    );
  }

  writable(): WritableStream<Uint8Array> {
    const end = this.open(() => this.state().setWriteDisabled(true, undefined));
    return new WritableStream<Uint8Array>({
      write: async (chunk, controller): Promise<void> => {
        try {
          // Node's types lack the signal, which its streams have.
          await this.writeAll(chunk, (controller as typeof controller & { signal: AbortSignal }).signal);
        } catch (error) {
          end(true);
          throw error;
        }
      },
      close: (): void => end(true),
      abort: (): void => end(true),
    });
  }

  private async writeAll(chunk: Uint8Array, signal: AbortSignal): Promise<void> {
    checkBytes(chunk);
    for (let rest = chunk; rest.length > 0; ) {
      const outcome = await this.retry(signal, () => this.state().write(rest));
      if (outcome < 0) throw pipeWriteError(outcome, "socket", this.state().shape, rest.length);
      rest = rest.subarray(outcome);
    }
  }

  /** Repeats `attempt` after each change to the socket while it gives SHOULD_WAIT, or until `signal` aborts. */
  private async retry<T>(signal: AbortSignal, attempt: () => T | number): Promise<T | number> {
    if (++this.chunks % CHUNKS_PER_HOST_TURN === 0) await new Promise<void>(afterHostTurn);
    signal.throwIfAborted();
    // Observed before the first attempt, so that a change by another thread just after it is not missed.
    const observer = new ChangeObserver(this.socket);
    const interrupt = (): void => observer.changed();
    signal.addEventListener("abort", interrupt);
    try {
      for (;;) {
        const outcome = attempt();
        if (outcome !== Status.SHOULD_WAIT) return outcome;
        await observer.nextChange();
        signal.throwIfAborted();
      }
    } finally {
      signal.removeEventListener("abort", interrupt);
      observer.stop();
    }
  }

  /** Registers a stream, and gives the function that ends it: by a half-close while the other stream is open. */
  private open(halfClose: () => void): (tellPeer: boolean) => void {
    let isOpen = true;
    this.openStreams++;
    return (tellPeer) => {
      if (!isOpen) return;
      isOpen = false;
      if (--this.openStreams === 0) this.socket.close();
      else if (tellPeer && this.socket.rights & Rights.MANAGE_SOCKET) halfClose();
    };
  }

  private state(): PipeState {
    return this.socket.access(Rights.NONE, "stream").state as PipeState;
  }
}
