// What `run` and `launch` share: knowing when a realm is done, Ctrl-C, and the exit code.
import { Loop } from "../../async-loop/index.js";
import { onStall } from "../../binding/index.js";
import type { Realm } from "../../component/index.js";
import { EXIT_FAILURE } from "../errors.js";
import { printDiagnostic, printNote } from "../output.js";
import type { RunFlags } from "./options.js";

const EXIT_INTERRUPTED = 130;
/** npm passes on a Ctrl-C that the terminal has also sent here, so one press can come twice. */
const ECHO_MS = 250;
/** A silence longer than this gets an explanation. */
const NOTE_AFTER_MS = 2000;
/** For what was written to reach its pipe. */
const LINGER_MS = 200;

/** What can end the wait for a realm. */
export interface Session {
  /** Resolves at the first Ctrl-C. */
  readonly interrupted: Promise<void>;
  /** Resolves when nothing can run any more, and the components that are left wait for a connection or a stop. */
  readonly idle: Promise<void>;
}

/** Runs `work`, and then destroys the realm. A second Ctrl-C ends the process at once. */
export async function superviseRealm(
  realm: Realm,
  { inline }: RunFlags,
  work: (session: Session) => Promise<void>,
): Promise<void> {
  // The process is held only once it is idle. Before that, a hold would hide a deadlock.
  using hold = new Loop();
  const [idle, markIdle] = deferred();
  const stopWatching = onStall(() => {
    if (realm.endStalled()) return true;
    hold.run();
    markIdle();
    return true;
  });
  // An inline component in an endless loop keeps listeners from running, so SIGTERM must be left to end the process.
  const signals = inline ? ["SIGINT"] : ["SIGINT", "SIGTERM"];
  const [interrupted, interrupt] = deferred();
  let firstAt: number | undefined;
  const onSignal = (): void => {
    firstAt ??= performance.now();
    if (performance.now() - firstAt > ECHO_MS) process.exit(EXIT_INTERRUPTED);
    interrupt();
  };
  for (const signal of signals) process.on(signal, onSignal);
  try {
    await work({ interrupted, idle });
  } finally {
    stopWatching();
    const slow = setTimeout(
      () => printNote("Waiting for components to stop. Ctrl-C ends them at once."),
      NOTE_AFTER_MS,
    );
    await realm.destroy();
    clearTimeout(slow);
    for (const signal of signals) process.off(signal, onSignal);
    if (inline) exitDespiteLeftovers();
  }
}

/** Runs the components until all have ended or the user interrupts, and sets the exit code. */
export async function runToEnd(realm: Realm, monikers: readonly string[], session: Session): Promise<void> {
  const unfinished = new Set(monikers);
  const runs = [...unfinished].map(async (moniker) => {
    // An eager component that could not be started has had its try, and its error is in the log.
    const { reason } = realm.list(moniker)[0]?.lastExit ?? (await realm.run(moniker));
    unfinished.delete(moniker);
    if (reason === "failed") reportFailed(moniker);
  });
  const isServer = (moniker: string): boolean => realm.list(moniker).some(({ state }) => state === "serving");
  const areServers = (): boolean => [...unfinished].every(isServer);
  const note = (): string => `Still ${areServers() ? "serving" : "waiting"}: ${[...unfinished].join(", ")}.`;
  await explainWait(Promise.all(runs), session, areServers, note);
  // Ctrl-C is how a server is meant to end, but it cuts a client short.
  if (!areServers()) process.exitCode ||= EXIT_INTERRUPTED;
}

/**
 * Waits until no program runs, and sets the exit code by those that started with the root. Nothing outside can connect,
 * so a server that was started by a connection does not count once all is idle.
 */
export async function runUntilDone(realm: Realm, session: Session): Promise<void> {
  const hasEagerProgram = (): boolean => realm.programs().some(({ isRunning, isEager }) => isRunning && isEager);
  const [done, finish] = deferred();
  const check = (): void => {
    if (!realm.programs().some(({ isRunning }) => isRunning)) finish();
  };
  if (realm.programs().length === 0) printNote("Nothing runs: no program starts with the root. Name one with --start.");
  let pendingCheck: NodeJS.Immediate | undefined;
  realm.on("stop", () => {
    clearImmediate(pendingCheck);
    pendingCheck = setImmediate(check);
  });
  session.idle.then(() => hasEagerProgram() || finish());
  check();
  const hasEagerServer = (): boolean => realm.programs().some(({ isServing, isEager }) => isServing && isEager);
  await explainWait(done, session, hasEagerServer, () => hasEagerProgram() && "The realm is running.");
  for (const { moniker, isEager, hasFailed } of realm.programs()) if (isEager && hasFailed) reportFailed(moniker);
}

/** The log has the error, so this only names the component. */
export function reportFailed(moniker: string): void {
  printDiagnostic("error", `${moniker === "." ? "the root" : moniker} failed; the log says why`);
  process.exitCode = EXIT_FAILURE;
}

/** Waits for `done` or Ctrl-C. Once all is idle, or `isServing` after a while, it says what the wait is for. */
async function explainWait(
  done: Promise<unknown>,
  { interrupted, idle }: Session,
  isServing: () => boolean,
  note: () => string | false,
): Promise<void> {
  const [served, markServed] = deferred();
  const watch = setInterval(() => isServing() && markServed(), NOTE_AFTER_MS).unref();
  const ended = Promise.race([done, interrupted]).then(() => true);
  const hasEnded = await Promise.race([ended, idle, served]);
  clearInterval(watch);
  const text = !hasEnded && note();
  if (text) printNote(`${text} Ctrl-C ends the realm.`);
  await ended;
}

/** An inline component may have left a socket open, or a timer from its module's top level. */
function exitDespiteLeftovers(): void {
  const flush = (stream: NodeJS.WriteStream): Promise<unknown> => new Promise((done) => stream.write("", done));
  const exit = (): unknown => Promise.all([flush(process.stdout), flush(process.stderr)]).then(() => process.exit());
  setTimeout(exit, LINGER_MS).unref();
}

function deferred(): [promise: Promise<void>, resolve: () => void] {
  let resolve = (): void => {};
  const promise = new Promise<void>((settle) => {
    resolve = settle;
  });
  return [promise, resolve];
}
