// A worker's boot script is not part of any copy of the runtime, since the module may bring its own copy in a bundle.
// The script leaves an invitation on `process`, and the first copy that loads on the thread accepts it.
import type { WorkerData } from "./messages.js";

const INVITATION = Symbol.for("zirconia.invitation");

/** The copy of the runtime that has joined, as the boot script sees it. */
export interface JoinedRuntime {
  /** The thread's handles, as the classes that its parent gave. */
  readonly handles: unknown[];
  /** Whether the module has called `takeStart`. */
  readonly wasStartTaken: boolean;
  /** The event loop has run dry. True if the thread has a reason to stay. */
  findReasonToStay(hasReturned: boolean): boolean;
  /** The module has loaded, and its default export has returned. */
  moduleReturned(): void;
}

export interface Invitation extends WorkerData {
  runtime?: JoinedRuntime;
  /** The boot script's copy, which knows the loaders that it has registered. */
  readonly importModule: (url: string) => Promise<Record<string, unknown>>;
}

const host = process as { [INVITATION]?: Invitation };

export function leaveInvitation(invitation: Invitation): void {
  Object.defineProperty(host, INVITATION, { value: invitation, configurable: true });
}

export function takeInvitation(): Invitation | undefined {
  const invitation = host[INVITATION];
  delete host[INVITATION];
  return invitation;
}
