import { basename, resolve } from "node:path";
import { watch } from "chokidar";
import { isSkipped } from "../../files/index.js";
import { printProblem } from "../output.js";
import { isInputName } from "./inputs.js";

// Editors save in several steps, and git changes many files at once.
const QUIET_MS = 100;

/** Calls `update` once the watch is in place, and again after each change to the inputs, until the process ends. */
export function watchInputs(paths: readonly string[], update: () => void): void {
  const roots = new Set(paths.map((path) => resolve(path)));
  let timer: NodeJS.Timeout | undefined;
  const schedule = (): void => {
    clearTimeout(timer);
    timer = setTimeout(update, QUIET_MS);
  };
  watch([...roots], {
    ignoreInitial: true,
    ignored: (path, stats) => {
      if ([...roots].some((root) => root.startsWith(resolve(path)))) return false;
      return isSkipped(basename(path)) || (stats?.isFile() === true && !isInputName(path));
    },
  })
    .on("ready", schedule)
    .on("add", schedule)
    .on("change", schedule)
    .on("unlink", schedule)
    .on("error", (error) => printProblem("warning", `cannot watch: ${error instanceof Error ? error.message : error}`));
}
