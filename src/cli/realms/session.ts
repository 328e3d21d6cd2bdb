// What `run` and `launch` share: holding the process, Ctrl-C, and the exit code.
import { Loop } from "../../async-loop/index.js";
import type { ComponentExit, Realm } from "../../component/index.js";
import { EXIT_FAILURE } from "../errors.js";
import { printNote, printProblem } from "../output.js";
import type { RunFlags } from "./options.js";

const EXIT_INTERRUPTED = 130;
/** npm passes on a Ctrl-C that the terminal has also sent here, so one press can come twice. */
const ECHO_MS = 250;
/** A silence longer than this gets an explanation. */
const NOTE_AFTER_MS = 2000;
/** For what was written to reach its pipe. */
const LINGER_MS = 200;

/**
 * Runs `work`, which is told of the first Ctrl-C, and then destroys the realm. The process lasts until then, or until
 * a second Ctrl-C.
 */
export async function holdRealm(
  realm: Realm,
  { inline }: RunFlags,
  work: (interrupted: Promise<void>) => Promise<void>,
): Promise<void> {
  using hold = new Loop();
  hold.run();
  // An inline component in an endless loop keeps listeners from running, so SIGTERM must be left to end the process.
  const signals = inline ? ["SIGINT"] : ["SIGINT", "SIGTERM"];
  let firstAt: number | undefined;
  let interrupt = (): void => {};
  const onSignal = (): void => {
    firstAt ??= performance.now();
    if (performance.now() - firstAt > ECHO_MS) process.exit(EXIT_INTERRUPTED);
    interrupt();
  };
  for (const signal of signals) process.on(signal, onSignal);
  try {
    await work(
      new Promise((resolve) => {
        interrupt = resolve;
      }),
    );
  } finally {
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

/** An inline component may have left a socket open, or a timer from its module's top level. */
function exitDespiteLeftovers(): void {
  const flush = (stream: NodeJS.WriteStream): Promise<unknown> => new Promise((done) => stream.write("", done));
  const exit = (): unknown => Promise.all([flush(process.stdout), flush(process.stderr)]).then(() => process.exit());
  setTimeout(exit, LINGER_MS).unref();
}

/** Runs the components until all have ended or the user interrupts, and sets the exit code. */
export async function runToEnd(realm: Realm, monikers: readonly string[], interrupted: Promise<void>): Promise<void> {
  const unfinished = new Set(monikers);
  const runs = [...unfinished].map(async (moniker) => {
    const exit = await realm.run(moniker);
    unfinished.delete(moniker);
    reportExit(moniker, exit);
  });
  const isServer = (moniker: string): boolean => realm.list(moniker).some(({ state }) => state === "serving");
  const watch = setInterval(() => {
    if (![...unfinished].every(isServer)) return;
    printNote(`Still serving: ${[...unfinished].join(", ")}. Ctrl-C ends the realm.`);
    clearInterval(watch);
  }, NOTE_AFTER_MS);
  await Promise.race([Promise.all(runs), interrupted]);
  clearInterval(watch);
  // Ctrl-C is how a server is meant to end, but it cuts a client short.
  if (![...unfinished].every(isServer)) process.exitCode ||= EXIT_INTERRUPTED;
}

function reportExit(moniker: string, { reason, error }: ComponentExit): void {
  if (reason !== "failed") return;
  printProblem("error", `${moniker === "." ? "the root" : moniker} failed: ${error?.message.split("\n", 1)[0]}`);
  process.exitCode = EXIT_FAILURE;
}
