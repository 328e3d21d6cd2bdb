// What the `program` section asks of its runner.
import { declarationsOf } from "./declarations.js";
import type { Manifest, ManifestProgram } from "./types.js";

/** The test runners that start a binary, and their variants such as `elf_test_ambient_exec_runner`. */
const TEST_RUNNER = /^(elf_test|gtest|gunit|zxtest|rust_test|go_test)(_\w+)?_runner$/;

/** The runner that a manifest names, in `program` or in `use`. */
export function runnerOf(manifest: Manifest): string | undefined {
  return manifest.program?.runner ?? declarationsOf(manifest).uses.find(({ kind }) => kind === "runner")?.name;
}

/** Whether a runner starts `program.binary`. The elf runner does, and so do the test runners. */
export function runsBinary(runner: string | undefined): boolean {
  return runner === "elf" || TEST_RUNNER.test(runner ?? "");
}

/** The variables of `program.environ`. If a name is repeated, the first counts, so a manifest overrides its shards. */
export function environOf({ environ = [] }: ManifestProgram): Record<string, string> {
  const variables = new Map<string, string>();
  for (const assignment of environ) {
    const name = assignment.slice(0, assignment.indexOf("="));
    if (!variables.has(name)) variables.set(name, assignment.slice(name.length + 1));
  }
  return Object.fromEntries(variables);
}
