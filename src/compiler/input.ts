// What callers pass to the compiler, checked at run time because JavaScript callers have no types.

import { isLibraryPart } from "./common/names.js";
import type { SourceFile } from "./common/source.js";
import { HEAD, parseVersion, UNVERSIONED, type Version } from "./common/versions.js";
import { Reporter } from "./diagnostics/reporter.js";
import { EXPERIMENTS, type Experiment, type Run } from "./model/library.js";
import type { Dialect } from "./syntax/nodes.js";

/** The files of one library. */
export interface LibrarySource {
  /** One or more, each with the same `library` line. */
  readonly files: readonly SourceFile[];
  /** Today's FIDL, "current", unless it is "2022". */
  readonly dialect?: Dialect | undefined;
}

/** What `compileAll` takes, and `compile` too. */
export interface CompileAllInput {
  /** Dependencies first. Library `zx` is built in unless it is among them. */
  readonly libraries: readonly LibrarySource[];
  /** The versions to select, by platform, as with fidlc's `--available`: `{ fuchsia: ["HEAD"] }`. */
  readonly available?: Readonly<Record<string, readonly (string | number)[]>> | undefined;
  /** The experiments to enable, as with fidlc's `--experimental`. */
  readonly experimental?: readonly string[] | undefined;
  /** Selects HEAD for each platform that `available` leaves out, instead of reporting fi-0201. */
  readonly defaultToHead?: boolean | undefined;
}

/** Begins a run. Any errors of the input are in its reporter. */
export function startRun(input: CompileAllInput): Run {
  const reporter = new Reporter();
  const experiments = new Set<Experiment>();
  const selection = new Map<string, Version[]>();
  const run: Run = {
    reporter,
    experiments,
    selection,
    defaultToHead: input?.defaultToHead === true,
    libraries: new Map(),
    composedMethods: 0,
  };
  const reason = checkShape(input);
  if (reason) {
    reporter.report("invalidInput", undefined, reason);
    return run;
  }
  const unknown = input.experimental?.find((name) => !EXPERIMENTS.includes(name as Experiment));
  if (unknown !== undefined) reporter.report("unknownExperiment", undefined, unknown, EXPERIMENTS.join(", "));
  for (const name of EXPERIMENTS) if (input.experimental?.includes(name)) experiments.add(name);

  for (const [platform, written] of Object.entries(input.available ?? {})) {
    const versions = selectVersions(platform, written.map(String));
    if (typeof versions === "string") {
      reporter.report("invalidSelection", undefined, `${platform}:${written.join(",")}`, versions);
      break;
    }
    selection.set(platform, versions);
  }
  return run;
}

function isListOf(value: unknown, ...types: string[]): boolean {
  return Array.isArray(value) && Array.from(value).every((item) => types.includes(typeof item));
}

function checkShape(input: CompileAllInput | undefined): string | undefined {
  const { libraries, available = {}, experimental = [] } = input ?? { libraries: undefined };
  if (!Array.isArray(libraries) || libraries.length === 0) return "'libraries' must list at least one library";
  for (const [index, library] of (libraries as (Partial<LibrarySource> | undefined)[]).entries()) {
    const { files, dialect = "current" } = library ?? {};
    if (!Array.isArray(files) || files.length === 0) return `libraries[${index}] has no files`;
    const bad = files.findIndex((file) => typeof file?.name !== "string" || typeof file.text !== "string");
    if (bad >= 0) return `libraries[${index}].files[${bad}] needs a 'name' and a 'text', both strings`;
    if (dialect !== "current" && dialect !== "2022") return `libraries[${index}].dialect must be "current" or "2022"`;
  }
  if (!isListOf(experimental, "string")) return "'experimental' must be a list of names";
  const isRecord = typeof available === "object" && available !== null;
  if (isRecord && Object.values(available).every((versions) => isListOf(versions, "string", "number")))
    return undefined;
  return `'available' must give each platform a list of versions, as in { fuchsia: ["HEAD"] }`;
}

/** The versions in ascending order, or else why they cannot be selected. */
function selectVersions(platform: string, written: string[]): Version[] | string {
  if (!isLibraryPart(platform)) return "a platform's name is lower-case letters and digits";
  if (platform === UNVERSIONED) return "that platform has no versions to choose from";
  const versions = [...new Set(written.map(parseVersion))];
  if (versions.length === 0 || !versions.every((version) => version !== undefined)) {
    return "versions are 1 to 2147483647, NEXT and HEAD";
  }
  if (versions.length > 1 && !versions.includes(HEAD)) return "a selection of several versions must include HEAD";
  return versions.sort((a, b) => a - b);
}
