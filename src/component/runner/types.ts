import type { ClientEnd, ServerEnd } from "../../binding/index.js";
import type { Directory, Namespace, OutgoingDirectory, ServiceDirectory } from "../../svc/index.js";
import type { LogEntry, Logger } from "../logs/index.js";

/** What a component's default export is called with. */
export interface ComponentContext {
  /** The protocols and services that its manifest uses. */
  readonly svc: ServiceDirectory;
  /** Where it adds what its manifest declares. A component that adds anything runs until it is stopped. */
  readonly outgoing: OutgoingDirectory;
  /** Everything that its manifest uses, by absolute path. */
  readonly namespace: Namespace;
  /** Writes to the realm's log. */
  readonly log: Logger;
  /** The manifest's `program.args`. */
  readonly args: readonly string[];
  /** The path of its package's `data` folder. */
  readonly dataDir: string;
  /** Its place in the realm, as in `parent/child`. The root's is ".". */
  readonly moniker: string;
  /** Aborts when it is asked to stop. An async export that has taken this is given time to return. */
  readonly signal: AbortSignal;
}

/** A component's program: the default export of its module, or a mock. */
export type ComponentMain = (context: ComponentContext) => unknown;

/** How one run of a component ended. */
export interface ComponentExit {
  /**
   * "finished": by itself, without a fault. "stopped": on request. "killed": it did not stop in time.
   * "failed": it could not be started, threw, or exited with a code other than 0.
   */
  readonly reason: "finished" | "stopped" | "killed" | "failed";
  /** For "failed": what went wrong. */
  readonly error?: Error;
}

/** What a program is told. It is plain data, so that it can go to a thread. */
export interface ProgramInfo extends Pick<ComponentContext, "moniker" | "args" | "dataDir"> {
  /** The top level of its namespace. */
  readonly mounts: readonly { readonly name: string; readonly kind: "protocol" | "directory" }[];
}

/** The handles that a program takes over. */
export interface ProgramEnds {
  readonly namespace: ClientEnd<Directory>;
  readonly outgoing: ServerEnd<Directory>;
}

/** Hears from a program. */
export interface ProgramObserver {
  log(entry: LogEntry): void;
  /** It has added its first entry to its outgoing directory. */
  serving(): void;
  /** Comes last, once, and before its handles close. `detail` describes a failure, with its stack. */
  ended(exit: ComponentExit, detail?: string): void;
}

/** A started program, as the realm sees it. */
export interface Program {
  /** Resolves once it has ended and its handles have closed. */
  readonly gone: Promise<void>;
  stop(): void;
  kill(): void;
}
