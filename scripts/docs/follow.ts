import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { COMMAND_TIMEOUT_MS, USER_ENV } from "../package/run.js";
import { outputMatches, type RunStep, type Step } from "./steps.js";

/** How a page names the package in an install command: as a tarball or a git URL. */
const PACKAGE_SPEC = /(?<=npm install .*)(?:\S*zirconia\S*\.tgz|(?:git\+|github:)\S*zirconia\S*)/g;

/** Does the steps in `folder` as a reader would in one terminal, with `tarball` for the package. */
export function followSteps(steps: readonly Step[], folder: string, tarball: string): void {
  let cwd = folder;
  for (const step of steps) {
    if (step.kind === "run") {
      cwd = runStep(step, cwd, tarball);
    } else {
      mkdirSync(dirname(join(cwd, step.path)), { recursive: true });
      writeFileSync(join(cwd, step.path), step.content);
    }
  }
}

/** Gives the folder that the script ended in. */
function runStep({ place, script, mustFail, output }: RunStep, cwd: string, tarball: string): string {
  const prelude = "exec 2>&1; trap 'pwd >&3' EXIT";
  const result = spawnSync("bash", ["-e", "-c", `${prelude}\n${script.replace(PACKAGE_SPEC, '"$TARBALL"')}`], {
    cwd,
    env: { ...USER_ENV, TARBALL: tarball },
    encoding: "utf8",
    stdio: ["ignore", "pipe", "ignore", "pipe"],
    timeout: COMMAND_TIMEOUT_MS,
  });
  const failure = (problem: string): Error => new Error(`${place}: ${problem}\n${script}It printed:\n${result.stdout}`);
  if (result.error) throw failure(result.error.message);
  if ((result.status !== 0) !== mustFail) throw failure(`this ${mustFail ? "must fail, but succeeded" : "failed"}`);
  if (output !== undefined && !outputMatches(output, result.stdout)) throw failure("the output is not as stated");
  return result.output[3]?.trimEnd() || cwd;
}
