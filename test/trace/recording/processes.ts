import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, vi } from "vitest";
import { listing, tempFolder } from "../../files/temp-folder.js";
import { CLI, compiled } from "../../support/programs.js";
import { readPage } from "../support.js";

const project = fileURLToPath(compiled("test/trace/scripts"));

export function node(args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, args, { cwd: project, env: { ...process.env, NO_COLOR: "1", ...env } });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const closed = new Promise((resolve) => child.on("close", (code, signal) => resolve({ code, signal, ...output })));
  return { child, output, closed };
}

export const SAY = /request +main:client → main:server +test.trace\/Vault.Say +\{ text: "hello" \}/;

export function tracedTo(ending: string) {
  const path = tempFolder();
  const env = { ZIRCONIA_TRACE: "1", ZIRCONIA_TRACE_OUT: path("trace.html"), TMPDIR: path() };
  const check = () => {
    expect(listing(path())).toEqual(["trace.html"]);
    expect(readPage(path("trace.html")).events.map(({ kind }) => kind)).toEqual(["request", "reply"]);
  };
  return { ...node(["one-thread.js", ending], env), check };
}

/** Sends a signal to a traced process that blocks, and checks the page that it leaves. */
export async function checkPageAfter(signal: NodeJS.Signals) {
  const { child, output, closed, check } = tracedTo("block");
  await vi.waitFor(() => expect(output.stdout).toBe("hello\n"), { timeout: 30_000 });
  await vi.waitFor(() => expect(output.stderr).toMatch(SAY), { timeout: 30_000 });
  child.kill(signal);
  expect(await closed).toMatchObject({ signal });
  check();
}

export const cli = (args: string[], env?) => node([CLI, ...args], env);
export const RUN = ["run", "realm/meta/root.cml", "--start", "app"];
export const told = (stderr: string) =>
  [...stderr.matchAll(/^ *[\d.]+ {2}(?!queued|close)(\w+) +(.+?) {2}(\S+)/gm)].map((match) => match.slice(1).join(" "));
export const SAID = ["request app → vault test.trace/Vault.Say", "reply vault → app test.trace/Vault.Say"];

export const REALM_LINES = [
  ...SAID,
  "route app test.trace.Missing",
  "epitaph component_manager → app test.trace/Vault",
];
