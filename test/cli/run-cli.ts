import { spawn } from "node:child_process";
import { onTestFinished, vi } from "vitest";
import { runProgram } from "../../src/cli/program.js";
import { CLI } from "../support/programs.js";

/** Runs a command line in this process, which is much quicker than starting one. */
export async function runCli(...args: string[]) {
  const output = { stdout: "", stderr: "" };
  const spies = (["stdout", "stderr"] as const).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => {
      output[name] += text;
      return true;
    }),
  );
  vi.stubEnv("NO_COLOR", "1");
  try {
    await runProgram(args);
    return { code: process.exitCode ?? 0, ...output };
  } finally {
    process.exitCode = undefined;
    vi.unstubAllEnvs();
    for (const spy of spies) spy.mockRestore();
  }
}

/** Starts a program, which ends with the test at the latest. Only a TypeScript one needs the slow loader. */
export function startScript(script: string, args: string[], env: Record<string, string> = {}) {
  const flags = script.endsWith(".ts") ? ["--import=tsx", "--conditions=zirconia-source"] : [];
  const child = spawn(process.execPath, [...flags, script, ...args], {
    env: { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined, ...env },
  });
  onTestFinished(() => void child.kill());
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const exited = new Promise((resolve) => child.on("close", resolve)).then((code) => ({ code, ...output }));
  return { child, output, exited };
}

export const startCli = (args: string[], env?: Record<string, string>) => startScript(CLI, args, env);
