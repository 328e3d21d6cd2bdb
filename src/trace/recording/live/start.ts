import { isMainThread, threadId } from "node:worker_threads";
import { tap } from "../../../binding/index.js";
import { usesColor } from "../../../files/index.js";
import { printable } from "../../../text/index.js";
import { writeNow } from "../../../thread/index.js";
import { PendingPage } from "../page/pending-page.js";
import { checkOptions, optionsFromEnvironment, type TraceOptions } from "./options.js";
import { STDERR } from "./output.js";
import { Registry } from "./registry.js";
import { OWN_RUNTIME, type Runtime } from "./runtime.js";
import { hrtime, Tracer } from "./tracer.js";

const MAIN = isMainThread ? "main" : `thread ${threadId}`;

/** A trace that is running. Disposing of it stops it. */
export interface Trace extends Disposable {
  /** Ends the trace on all of its threads, and writes its page. When the process ends, that happens by itself. */
  stop(): void;
}

/**
 * Traces the messages of this thread, and of the threads and components that it starts from now on. Call it before
 * connecting. It takes the place of any trace that is running.
 *
 * @throws {TypeError} If an option is wrong.
 * @example
 * using trace = startTracing({ out: "trace.html", protocols: ["Echo"] });
 */
export function startTracing(options: TraceOptions = {}): Trace {
  return startTracingAs(MAIN, options);
}

/** As `startTracing`, with the name that this thread has in the trace. */
export function startTracingAs(thread: string, options: TraceOptions): Trace {
  checkOptions(options);
  tap?.stop();
  return start(thread, options, OWN_RUNTIME);
}

/** Starts the trace that the environment asks for, if any. */
export function traceFromEnvironment(runtime: Runtime): void {
  const options = optionsFromEnvironment();
  if (options === undefined) return;
  checkOptions(options);
  start(MAIN, options, runtime);
}

function start(thread: string, options: TraceOptions, runtime: Runtime): Trace {
  const { out, print = out === undefined, protocols = [], components = [] } = options;
  const page = out === undefined ? undefined : new PendingPage(out);
  const registry = new Registry();
  const stop = (): void => {
    if (registry.isStopped) return;
    registry.stop();
    runtime.setTap(undefined);
    process.off("exit", stopAtExit);
    if (page !== undefined) writeNow(STDERR, `${printable(page.finish(tracer.isShared))}\n`);
  };
  const stopAtExit = (): void => {
    try {
      stop();
    } catch (error) {
      writeNow(STDERR, `error: ${printable((error as Error).message)}\n`);
      process.exitCode ||= 1;
    }
  };
  const output = { print, color: usesColor(process.stderr), spool: page?.spool, protocols, components };
  const settings = { ...output, thread, memory: registry.memory, origin: hrtime() };
  const tracer = new Tracer(settings, runtime, stop);
  runtime.setTap(tracer);
  process.on("exit", stopAtExit);
  return { stop, [Symbol.dispose]: stop };
}
