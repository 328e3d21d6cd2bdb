import { clearLine, createInterface, cursorTo, type Interface } from "node:readline";
import type { Realm } from "../../component/index.js";
import { EXIT_FAILURE } from "../errors.js";
import { print, printDiagnostic } from "../output.js";
import { columns, SHELL_COMMANDS } from "./shell-commands.js";

const NAMES = [...Object.keys(SHELL_COMMANDS), "help", "exit"];

/** Reads commands from standard input, one at a time. */
export class Shell {
  private readonly isTerminal = process.stdin.isTTY === true && process.stdout.isTTY === true;
  private reader: Interface | undefined;
  private isPrompting = false;

  /** Has `write` print above the line that is being typed. */
  aside(write: () => void): void {
    if (this.isTerminal) {
      cursorTo(process.stdout, 0);
      clearLine(process.stdout, 0);
    }
    write();
    if (this.isPrompting) this.reader?.prompt(true);
  }

  /** Ends with the input, `exit`, the realm, or Ctrl-C. A script's failed command fails the run. */
  async run(realm: Realm, interrupted: Promise<void>): Promise<void> {
    const reader = createInterface({
      input: process.stdin,
      ...(this.isTerminal && { output: process.stdout, completer: (line: string) => complete(realm, line) }),
      prompt: "zirconia> ",
    });
    this.reader = reader;
    // While a line is edited the terminal sends no signal.
    reader.on("SIGINT", () => process.emit("SIGINT"));
    if (this.isTerminal) print('Type "help" for the commands.');
    try {
      await Promise.race([this.obey(realm, reader), interrupted]);
    } finally {
      if (this.isPrompting) print("");
      this.isPrompting = false;
      this.reader = undefined;
      reader.close();
    }
  }

  private async obey(realm: Realm, reader: Interface): Promise<void> {
    this.prompt();
    for await (const line of reader) {
      this.isPrompting = false;
      const [name = "", ...args] = line.trim().split(/\s+/);
      if (name === "exit" || name === "quit" || this.reader === undefined) return;
      // Input that is merely awaited would keep the process busy, and so hide a deadlock from this command.
      if (!process.stdin.destroyed) process.stdin.unref?.();
      try {
        const lines = name === "" || name.startsWith("#") ? [] : await execute(realm, name, args);
        for (const text of lines) this.aside(() => print(text));
      } catch (error) {
        this.aside(() => printDiagnostic("error", (error as Error).message));
        if (!this.isTerminal) process.exitCode = EXIT_FAILURE;
      }
      if (!process.stdin.destroyed) process.stdin.ref?.();
      if (name === "destroy" && realm.list()[0]?.state === "destroyed") return;
      this.prompt();
    }
  }

  private prompt(): void {
    this.isPrompting = this.isTerminal && this.reader !== undefined;
    if (this.isPrompting) this.reader?.prompt(true);
  }
}

async function execute(realm: Realm, name: string, args: readonly string[]): Promise<string[]> {
  if (name === "help") {
    const rows = Object.entries(SHELL_COMMANDS).map(([each, { usage, summary }]) => [`${each} ${usage}`, summary]);
    return columns([...rows, ["exit", "end the realm"]]);
  }
  const command = Object.hasOwn(SHELL_COMMANDS, name) ? SHELL_COMMANDS[name] : undefined;
  if (!command) throw new Error(`there is no command "${name}"; there are ${NAMES.join(", ")}`);
  const words = command.usage.split(" ");
  const needed = words.filter((word) => !word.endsWith("]")).length;
  if (args.length < needed || args.length > words.length) throw new Error(`usage: ${name} ${command.usage}`);
  return command.run(realm, ...args);
}

function complete(realm: Realm, line: string): [string[], string] {
  const words = line.trimStart().split(/\s+/);
  const last = words.at(-1) ?? "";
  const byPosition = [() => NAMES, () => realm.list().map(({ moniker }) => moniker), () => ["/svc", "/out"]];
  return [(byPosition[words.length - 1]?.() ?? []).filter((word) => word.startsWith(last)), last];
}
