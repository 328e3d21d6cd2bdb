import { LIMITS } from "./limits.js";
import { formatPlace, type Place } from "./places.js";

/** One mistake in a manifest, and where it was written. */
export interface ManifestProblem extends Place {
  /** The cause, without the place. */
  readonly message: string;
}

/** A mistake or a warning as `file:line: cause`. */
export function formatDiagnostic(diagnostic: ManifestProblem): string {
  return `${formatPlace(diagnostic)}: ${diagnostic.message}`;
}

/** A manifest cannot be loaded. The message has a line `file:line: cause` for each mistake. */
export class ManifestError extends Error {
  override readonly name = "ManifestError";
  /** The mistakes, by file and line. */
  readonly problems: readonly ManifestProblem[];

  /** The message is made from the problems. */
  constructor(problems: readonly ManifestProblem[]) {
    super(problems.map(formatDiagnostic).join("\n"));
    this.problems = problems;
  }
}

/** Collects the mistakes that are found while one manifest loads. */
export class Diagnostics {
  /** What deserves a message but does not keep the manifest from loading. */
  readonly warnings: ManifestProblem[] = [];
  private readonly found = new Map<string, ManifestProblem>();
  private reports = 0;
  private incomplete = false;

  /** Records a mistake. Throws once there are too many to be worth reading. */
  add(place: Place, message: string): void {
    // An entry with several names or targets meets the same mistake several times.
    this.found.set(`${formatPlace(place)} ${message}`, { ...place, message });
    if (this.found.size < LIMITS.diagnostics && ++this.reports < LIMITS.diagnostics * 20) return;
    throw new ManifestError([...this.found.values(), { file: place.file, message: "too many mistakes; stopping" }]);
  }

  warn(place: Place, message: string): void {
    this.warnings.push({ ...place, message });
  }

  /** Says that declarations were lost, so that checks of references would only raise false alarms. */
  markIncomplete(): void {
    this.incomplete = true;
  }

  throwIfIncomplete(): void {
    if (this.incomplete) this.throwIfAny();
  }

  throwIfAny(): void {
    if (this.found.size === 0) return;
    const problems = [...this.found.values()];
    const files = problems.map(({ file }) => file);
    problems.sort((a, b) => files.indexOf(a.file) - files.indexOf(b.file) || (a.line ?? 0) - (b.line ?? 0));
    throw new ManifestError(problems);
  }
}
