import type { ClientEnd, ServerEnd } from "../../../binding/index.js";
import type { Directory, OutgoingDirectory, ServiceDirectory } from "../../../svc/index.js";
import type { ComponentNamespace } from "../../../vfs/index.js";
import type { LogEntry, Logger } from "../../logs/index.js";
import type { Config } from "../../manifest/index.js";

/** What a component's default export is called with. `C` can give the types of its configuration. */
export interface ComponentContext<C extends object = Config> {
  /** The protocols and services that its manifest uses. */
  readonly svc: ServiceDirectory;
  /** Where it adds what its manifest declares. A component that adds anything runs until it is stopped. */
  readonly outgoing: OutgoingDirectory;
  /** Everything that its manifest uses, by absolute path, and its package at /pkg. */
  readonly namespace: ComponentNamespace;
  /** Its structured configuration, with the keys in camelCase and the values as FIDL maps them. */
  readonly config: C;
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
   * "finished": by itself, without an error. "stopped": on request. "killed": it did not stop in time.
   * "failed": it could not be started, threw, or exited with a code other than 0.
   */
  readonly reason: "finished" | "stopped" | "killed" | "failed";
  /** For "failed": what went wrong. */
  readonly error?: Error;
}

/** What a program is told. It is plain data, so that it can go to a thread. */
export interface ProgramInfo extends Pick<ComponentContext, "moniker" | "args" | "dataDir" | "config"> {
  /** The manifest's `program.environ`. */
  readonly environ: Readonly<Record<string, string>>;
  /** Where the services that its manifest declares lie in its outgoing directory. */
  readonly servicePaths: readonly string[];
  /** The top level of its namespace. */
  readonly mounts: readonly { readonly name: string; readonly kind: "protocol" | "directory" }[];
}

/** The handles that a program takes over. */
export interface ProgramEnds {
  readonly namespace: ClientEnd<Directory>;
  readonly outgoing: ServerEnd<Directory>;
}

/**
 * What a program tells its realm. "serving": it has added its first entry to its outgoing directory. "ended" comes last,
 * once, and before its handles close.
 */
export type ProgramEvent =
  | { readonly kind: "log"; readonly entry: LogEntry }
  | { readonly kind: "serving" }
  | { readonly kind: "ended"; readonly exit: ComponentExit };

export type ProgramObserver = (event: ProgramEvent) => void;

/** A started program, as the realm sees it. */
export interface Program {
  /** Resolves once it has ended and its handles have closed. */
  readonly gone: Promise<void>;
  stop(): void;
  kill(): void;
  /** Says that nothing in the process can run any more. A program that waits to finish then ends. */
  endIfStalled(): void;
}
