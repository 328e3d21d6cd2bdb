import { type LogEntry, type LogRecord, type LogSeverity, makeRecord } from "../logs/index.js";
import type { Manifest } from "../manifest/index.js";
import { warningsOf } from "../routing/index.js";
import { callHost, MANAGER_TAG } from "../runner/index.js";
import type { Instance } from "./instance.js";
import { PLATFORM } from "./platform.js";

/** The log of one realm. */
export class RealmLog {
  private readonly onLog: (record: LogRecord) => void;
  private readonly pollThreads: () => void;
  private readonly checkedManifests = new WeakSet<Manifest>();
  /** Manifests that share a shard have the same warnings. */
  private readonly warnings = new Set<string>();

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

  /** Warns, once for each, of what the manifests at and below `top` ask for and is not simulated. */
  warnOfManifests(top: Instance): void {
    for (const [instance, error] of top.walk()) {
      if (error || this.checkedManifests.has(instance.manifest())) continue;
      this.checkedManifests.add(instance.manifest());
      for (const warning of warningsOf(instance.manifest(), PLATFORM)) {
        if (!this.warnings.has(warning)) this.note(instance, "warn", warning);
        this.warnings.add(warning);
      }
    }
  }
}
