import { inspect } from "node:util";
import { FidlError } from "../../../binding/index.js";
import type { CloseCause } from "../../../channel/index.js";
import type { ComponentExit } from "./types.js";

const ENDINGS = { finished: "finished", stopped: "was stopped", killed: "was killed", failed: "failed" } as const;

/** What a program threw, for the log. The cause of a closed connection is left out, as its own side has logged that. */
export function describeCrash(thrown: unknown): string {
  if (!(thrown instanceof FidlError && thrown.cause instanceof Error)) return inspect(thrown);
  return thrown.message.includes(thrown.cause.message) ? String(thrown.stack) : inspect(thrown);
}

/** What the peers of a component's connections are told of its end. */
export function closeCauseOf(moniker: string, { reason, error }: ComponentExit): CloseCause {
  const subject = moniker === "." ? "the root component" : `the component ${moniker}`;
  return { message: `${subject} ${ENDINGS[reason]}${error ? `: ${error.message}` : ""}`, error };
}
