import { type LogEntry, type LogRecord, type LogSeverity, makeRecord } from "../logs/index.js";
import { callHost, MANAGER_TAG } from "../runner/index.js";
import type { Instance } from "./instance.js";

/** The log of one realm. */
export class RealmLog {
  private readonly onLog: (record: LogRecord) => void;
  private readonly pollThreads: () => void;

  /** `pollThreads` delivers what components on other threads have logged so far. */
  constructor(onLog: (record: LogRecord) => void, pollThreads: () => void) {
    this.onLog = onLog;
    this.pollThreads = pollThreads;
  }

  /** Logs a message of the component's own. */
  write(instance: Instance, entry: LogEntry): void {
    // What a thread logged earlier may be the cause of this message, so it goes first.
    this.pollThreads();
    callHost(() => this.onLog(makeRecord(instance.moniker, instance.label, entry)));
  }

  /** Logs what the realm has to say about a component. */
  note(instance: Instance, severity: LogSeverity, message: string): void {
    this.write(instance, { severity, tags: [MANAGER_TAG], message });
  }
}
