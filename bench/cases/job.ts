// What the runner asks of a child process, and what it gets back.

export type Place = "local" | "worker" | "blocking";
export type Text = "5b" | "1k" | "non-ascii-short" | "non-ascii-1k";
export type Shape = "struct" | "vector" | "table" | "varied-table" | "nested" | "short-text" | "long-text" | "bytes";

export interface CallJob {
  readonly kind: "calls";
  readonly place: Place;
  readonly work: "echo" | "nested" | "handle" | "open" | "protocols" | "connect";
  readonly text: Text;
  readonly inFlight?: number;
  /** How many threads burn CPU meanwhile. */
  readonly busy?: number;
  /** Times each call by itself, for percentiles. */
  readonly latency?: boolean;
}

/** What a worker runs on. A pool has threads. */
export type Host = "thread" | "pool" | "process" | "browser";

export interface ServiceJob {
  readonly kind: "service";
  readonly host: Host;
  readonly work: "echo" | "bytes" | "rows" | "lend" | "compute";
  /** The rows in a reply, or the steps of a task. */
  readonly count?: number;
  readonly inFlight?: number;
}

/** Makes `burst` calls one at a time, waits for `pause` ms, and starts again. */
export interface PacedJob {
  readonly kind: "paced";
  readonly pause: number;
  readonly burst: number;
  /** Whether the program has been running for a while, so that V8 has optimised the calls. */
  readonly isWarm: boolean;
}

export interface ProgramJob {
  readonly kind: "program";
  readonly calls: number;
  readonly blocking: boolean;
}

export type Job =
  | CallJob
  | ServiceJob
  | PacedJob
  | ProgramJob
  | { readonly kind: "codec"; readonly shape: Shape }
  | { readonly kind: "round-trip"; readonly copy: boolean }
  | { readonly kind: "growth"; readonly place: Place; readonly work: "echo" | "open" }
  | { readonly kind: "import"; readonly threads: boolean }
  | { readonly kind: "idle" | "bundle" }
  | { readonly kind: "gen"; readonly corpus: string };

export interface Order {
  readonly job: Job;
  readonly contestant: string;
  /** How long to measure. Zero only shows that the case works. */
  readonly ms: number;
}

export type Figures = Readonly<Record<string, number>>;

/** How many protocols the row of that name goes through. */
export const PROTOCOL_COUNT = 64;
