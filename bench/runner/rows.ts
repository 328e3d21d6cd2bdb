import type { Job } from "../cases/job.js";

export const US = "zirconia";
/** Our cases on the build that `--against` names. */
export const OTHER_BUILD = "other build";

export interface Row {
  /** Unique within its suite. */
  readonly name: string;
  readonly label: string;
  /** Rows with equal jobs share their processes. */
  readonly job: Job;
  readonly figure: string;
  readonly contestants: readonly string[];
  /** The best peer's figure over ours must reach `ratio`, or ours must stay `under` a limit. */
  readonly target?: { readonly ratio: number } | { readonly under: number } | undefined;
}

export interface Suite {
  readonly name: string;
  readonly title: string;
  readonly rows: readonly Row[];
  /** Scales the measuring time. */
  readonly pace?: number;
  /** For figures that hardly vary. */
  readonly maxRounds?: number;
  /** Why it cannot run here. */
  readonly skipReason?: string | undefined;
}

export const times = (ratio?: number): Row["target"] => (ratio === undefined ? undefined : { ratio });

export function row(
  name: string,
  label: string,
  job: Job,
  figure: string,
  contestants = [US],
  target?: Row["target"],
): Row {
  return { name, label, job, figure, contestants, target };
}
