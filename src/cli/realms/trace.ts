import type { Command } from "commander";
import { UsageError } from "../errors.js";

/** What `run` and `launch` are to trace. */
export interface TraceFlags {
  readonly trace?: boolean;
  readonly traceOut?: string;
  readonly traceProtocol?: string[];
  readonly traceComponent?: string[];
}

export function addTraceOptions(command: Command): Command {
  const patterns = (text: string, earlier: string[] = []): string[] => [...earlier, ...text.split(",")];
  return command
    .option("--trace", "print each message, decoded, on standard error")
    .option("--trace-out <file.html>", "write the messages to a page with a sequence diagram")
    .option("--trace-protocol <name>", "trace only this protocol; * is any text, ! excludes (repeatable)", patterns)
    .option("--trace-component <moniker>", "trace only what this component sends or gets (repeatable)", patterns);
}

/** Starts the trace that the flags or the environment ask for. It lasts until the process ends. */
export async function traceRun({ trace, traceOut, traceProtocol, traceComponent }: TraceFlags): Promise<void> {
  if (traceOut !== undefined && !/\.html?$/i.test(traceOut)) {
    throw new UsageError(`--trace-out takes the path of the page to write, which ends in .html, and not "${traceOut}"`);
  }
  const isFlagged = Boolean(trace || traceOut || traceProtocol || traceComponent);
  if (!(isFlagged || process.env.ZIRCONIA_TRACE || process.env.ZIRCONIA_TRACE_OUT)) return;
  const { optionsFromEnvironment, startTracingAs } = await import("../../trace/index.js");
  const inherited = optionsFromEnvironment();
  if (!isFlagged && inherited === undefined) return;
  const out = traceOut ?? inherited?.out;
  startTracingAs("component_manager", {
    out,
    print: trace || inherited?.print || out === undefined,
    protocols: traceProtocol ?? inherited?.protocols,
    components: traceComponent ?? inherited?.components,
  });
}
