// Turns what a component prints into log messages.
import { Console } from "node:console";
import { Writable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import { intercept } from "./intercept.js";
import type { Logger } from "./logger.js";
import type { LogSeverity } from "./record.js";

const METHODS = {
  debug: ["debug"],
  info: [
    ...["log", "info", "dir", "dirxml", "table", "group", "groupCollapsed", "groupEnd"],
    ...["count", "countReset", "time", "timeLog", "timeEnd", "clear"],
  ],
  warn: ["warn"],
  error: ["error", "trace", "assert"],
} satisfies Record<LogSeverity, string[]>;

/** A line that never ends is logged in pieces of about this length. */
const MAX_PENDING = 16_384;

/** The console and the standard streams of one component. */
export class Output {
  private readonly log: Logger;
  private readonly unfinished = new Map<LogSeverity, { decoder: StringDecoder; text: string }>();
  private console: Console | undefined;
  private severity: LogSeverity = "info";

  constructor(log: Logger) {
    this.log = log;
  }

  callConsole(method: string, severity: LogSeverity, args: unknown[]): void {
    this.console ??= this.makeConsole();
    this.severity = severity;
    Reflect.apply(Reflect.get(this.console, method), this.console, args);
  }

  /** Logs the lines that `chunk` completes. */
  write(severity: LogSeverity, chunk: Uint8Array): void {
    const pending = this.unfinished.get(severity) ?? { decoder: new StringDecoder(), text: "" };
    this.unfinished.set(severity, pending);
    const lines = (pending.text + pending.decoder.write(chunk)).split(/\r?\n/);
    pending.text = (lines.at(-1) ?? "").length > MAX_PENDING ? "" : (lines.pop() ?? "");
    for (const line of lines) this.log[severity](line);
  }

  flush(): void {
    for (const [severity, { text }] of this.unfinished) if (text !== "") this.log[severity](text);
    this.unfinished.clear();
  }

  private makeConsole(): Console {
    const stdout = new Writable({
      decodeStrings: false,
      write: (text: string, _, done): void => {
        this.log[this.severity](text.slice(0, -1));
        done();
      },
    });
    return new Console({ stdout, colorMode: false, ignoreErrors: false });
  }
}

/** Sends what this thread prints to the output that `current` gives, if any. The results undo it. */
export function captureOutput(current: () => Output | undefined): (() => void)[] {
  const consoleMethods = Object.entries(METHODS).flatMap(([severity, methods]) =>
    methods.map((method) =>
      intercept(console, method, (args) => {
        const output = current();
        output?.callConsole(method, severity as LogSeverity, args);
        return output !== undefined;
      }),
    ),
  );
  const stream = (target: object, severity: LogSeverity): (() => void) =>
    intercept(
      target,
      "write",
      ([chunk, ...rest]) => {
        const output = current();
        const encoding = typeof rest[0] === "string" ? (rest[0] as BufferEncoding) : undefined;
        const bytes = output && (typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk);
        if (!(bytes instanceof Uint8Array)) return false;
        output?.write(severity, bytes);
        const done = rest.at(-1);
        if (typeof done === "function") process.nextTick(done);
        return true;
      },
      true,
    );
  return [...consoleMethods, stream(process.stdout, "info"), stream(process.stderr, "warn")];
}
