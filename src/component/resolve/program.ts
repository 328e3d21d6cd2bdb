import { isAbsolute } from "node:path";
import { quote } from "../../text/index.js";
import { formatPlace, placeOf, runnerOf, runsBinary } from "../manifest/index.js";
import { findInPackage } from "./package.js";
import { ResolveError, type ResolveFailure } from "./resolve-error.js";
import type { ResolvedComponent } from "./resolver.js";

/** What to run for a component. */
export interface ResolvedProgram {
  /** The real path of the module. */
  readonly modulePath: string;
  readonly args: readonly string[];
}

const EXTENSIONS = [".ts", ".js", ".mts", ".mjs", ".cts", ".cjs"];

/**
 * Finds the module of a component, or gives undefined if it has no `program`.
 * Throws a `ResolveError` with the manifest's file and line.
 */
export function resolveProgram({
  manifest,
  packageRoot,
}: Pick<ResolvedComponent, "manifest" | "packageRoot">): ResolvedProgram | undefined {
  const { program } = manifest;
  if (!program) return undefined;
  const failure = (reason: ResolveFailure, key: string, message: string): ResolveError =>
    new ResolveError(reason, `${formatPlace(placeOf(program, key))}: ${message}`);

  const key = program.module === undefined ? "binary" : "module";
  const path = program[key];
  const runner = runnerOf(manifest);
  if (path === undefined || (key === "binary" && !runsBinary(runner))) {
    const cause = runner === undefined ? "this kind of program" : `the runner ${quote(runner)}`;
    throw failure(
      "unsupported",
      "runner",
      `${cause} is not simulated; use runner: "elf" with a "binary", or a "module"`,
    );
  }
  if (isAbsolute(path)) throw failure("outside-package", key, `${quote(path)} must be relative to the package`);

  const hasExtension = EXTENSIONS.some((extension) => path.endsWith(extension));
  const candidates = key === "module" || hasExtension ? [path] : EXTENSIONS.map((extension) => path + extension);
  for (const candidate of candidates) {
    try {
      const modulePath = findInPackage(packageRoot, candidate, "file");
      if (modulePath !== undefined) return { modulePath, args: program.args ?? [] };
    } catch (error) {
      throw error instanceof ResolveError ? failure(error.reason, key, error.message) : error;
    }
  }
  throw failure(
    "not-found",
    key,
    `the package ${packageRoot} has no ${candidates.map((name) => quote(name)).join(" or ")}`,
  );
}
