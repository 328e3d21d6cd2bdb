// Every row of the benchmark, with its target.
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { type CallJob, type Job, type Place, PROTOCOL_COUNT, type Shape, type Text } from "../cases/job.js";
import { ROOT } from "./processes.js";

export const US = "zirconia";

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
  readonly obstacle?: string | undefined;
}

const ASYNC = [US, "birpc", "comlink", "capnweb"];
const BLOCKING = [US, "synckit"];
/** birpc and synckit cannot pass references. */
const WITH_HANDLES = [US, "comlink", "capnweb"];
const CODECS = [US, "msgpackr", "protobufjs", "protobuf-es"];
const CORES = availableParallelism();
const SDK = join(ROOT, "../shared/corpus/sdk-2022");

const TEXT_LABELS: Record<Text, string> = {
  "5b": "5 B",
  "1k": "1 KiB",
  "non-ascii-short": "24 B of non-ASCII",
  "non-ascii-1k": "1 KiB of non-ASCII",
};

const times = (ratio?: number): Row["target"] => (ratio === undefined ? undefined : { ratio });

function call(name: string, label: string, place: Place, options: Partial<CallJob> = {}, ratio?: number): Row {
  const job: CallJob = { kind: "calls", place, work: "echo", text: "5b", ...options };
  const hasHandles = job.work === "handle" || job.work === "open";
  const awaiting = hasHandles ? WITH_HANDLES : job.busy === undefined ? ASYNC : [US, "birpc"];
  const contestants = place === "blocking" ? BLOCKING : awaiting;
  return { name, label, job, figure: job.latency ? "p99" : "time", contestants, target: times(ratio) };
}

/** A row for each text, with its target ratio if it has one. */
function echoes(
  name: string,
  label: string,
  place: Place,
  ratios: { [T in Text]?: number | undefined },
  options: Partial<CallJob> = {},
): Row[] {
  return (Object.keys(ratios) as Text[]).map((text) =>
    call(`${name}-${text}`, `${label}, ${TEXT_LABELS[text]}`, place, { ...options, text }, ratios[text]),
  );
}

function handleRows(place: Place): Row[] {
  return [
    call("handle", "A call that passes a handle", place, { work: "handle" }),
    call("open", "Open a connection through another, call, close", place, { work: "open" }),
  ];
}

function floor(name: string, label: string, place: Place, options: Partial<CallJob> = {}): Row {
  return { ...call(name, label, place, options), contestants: [name.replace(/-100$/, "")] };
}

function codecRows(shape: Shape, label: string, encode?: number, decode?: number): Row[] {
  return Object.entries({ encode, decode }).map(([figure, ratio]) => ({
    ...row(`${shape}-${figure}`, `${label}: ${figure}`, { kind: "codec", shape }, figure, CODECS),
    target: times(ratio),
  }));
}

function row(name: string, label: string, job: Job, figure: string, contestants = [US], target?: Row["target"]): Row {
  return { name, label, job, figure, contestants, target };
}

/** Anything that an operation left behind would take several bytes. */
function growth(name: string, label: string, place: Place, work: "echo" | "open"): Row {
  return row(name, label, { kind: "growth", place, work }, "bytes", [US], { under: 1 });
}

export const SUITES: readonly Suite[] = [
  {
    name: "local",
    title: "Calls within a thread, µs each",
    rows: [
      ...echoes("serial", "One at a time", "local", { "5b": 6, "1k": 4 }),
      ...echoes("flight", "100 in flight", "local", { "5b": 6, "1k": 3 }, { inFlight: 100 }),
      ...echoes("text", "One at a time", "local", { "non-ascii-short": undefined, "non-ascii-1k": undefined }),
      call("nested", "Nested tables and unions", "local", { work: "nested" }),
      call("protocols", `${PROTOCOL_COUNT} protocols in turn`, "local", { work: "protocols" }),
      ...handleRows("local"),
      call("connect", "Connect, call, close", "local", { work: "connect" }),
      call("p99", "99th percentile, one at a time, 5 B", "local", { latency: true }),
    ],
  },
  {
    name: "worker",
    title: "Calls to a worker thread, µs each",
    // Spinning pays only once the optimising compiler has left the second core, which takes up to a second.
    pace: 2.5,
    rows: [
      ...echoes("serial", "One at a time", "worker", { "5b": 8, "1k": 5 }),
      ...echoes("blocking", "Blocking", "blocking", { "5b": 8, "1k": 5 }),
      ...echoes("flight", "100 in flight", "worker", { "5b": 4, "1k": 3 }, { inFlight: 100 }),
      ...handleRows("worker"),
      call("p99", "99th percentile, one at a time, 5 B", "worker", { latency: true }),
      call("p99-blocking", "99th percentile, blocking, 5 B", "blocking", { latency: true }),
    ],
  },
  {
    name: "busy",
    title: "Calls to a worker thread while cores are busy, µs each",
    rows: [
      ...echoes("serial", "All busy, one at a time", "worker", { "5b": 0.8, "1k": 0.8 }, { busy: CORES }),
      ...echoes("blocking", "All busy, blocking", "blocking", { "5b": 0.8, "1k": 0.8 }, { busy: CORES }),
      ...echoes("one-free-serial", "One free, one at a time", "worker", { "5b": 0.8 }, { busy: CORES - 1 }),
      ...echoes("one-free-blocking", "One free, blocking", "blocking", { "5b": 0.8 }, { busy: CORES - 1 }),
    ],
  },
  {
    name: "floors",
    title: "Floors, µs a round trip",
    rows: [
      floor("async-function", "A bare async function", "local"),
      floor("spinning", "Shared-memory ping-pong, spinning", "blocking"),
      floor("sleeping", "Shared-memory ping-pong, sleeping", "blocking"),
      floor("post-message", "Bare postMessage, one at a time", "worker"),
      floor("post-message-100", "Bare postMessage, 100 in flight", "worker", { inFlight: 100 }),
    ],
  },
  {
    name: "codec",
    title: "Encoding and decoding, ns each",
    pace: 0.5,
    rows: [
      ...codecRows("struct", "Struct of 4 numbers and a short string", 3, 1.2),
      ...codecRows("vector", "Vector of 100 of them", 3, 1.2),
      ...codecRows("table", "Table, 8 of 16 fields", 3, 1),
      row("bytes", "32 KiB of bytes: both", { kind: "round-trip", copy: false }, "time", CODECS, { ratio: 0.9 }),
      row("bytes-owned", "32 KiB of bytes: both, to a copy", { kind: "round-trip", copy: true }, "time", CODECS),
      ...codecRows("varied-table", "Table, varying 8 of 16 fields"),
      ...codecRows("nested", "Nested tables and unions"),
      ...codecRows("short-text", TEXT_LABELS["non-ascii-short"]),
      ...codecRows("long-text", TEXT_LABELS["non-ascii-1k"]),
    ],
  },
  {
    name: "memory",
    title: "Memory, bytes",
    maxRounds: 1,
    rows: [
      row("idle", "An idle connection, both ends", { kind: "idle" }, "bytes", ASYNC, { under: 2048 }),
      growth("growth", "Growth for each call", "local", "echo"),
      growth("growth-worker", "Growth for each call to a worker", "worker", "echo"),
      growth("growth-open", "Growth for each connection", "local", "open"),
      growth("growth-open-worker", "Growth for each connection to a worker", "worker", "open"),
    ],
  },
  {
    name: "import",
    title: "Import time, ms",
    rows: [
      row("core", "For calls within a thread", { kind: "import", threads: false }, "time", ASYNC),
      row("threads", "For blocking calls to a worker", { kind: "import", threads: true }, "time", BLOCKING),
    ],
  },
  {
    name: "bundle",
    title: "Browser bundle of an echo client, KiB",
    maxRounds: 1,
    rows: [
      row("minified", "Minified", { kind: "bundle" }, "minified", ASYNC),
      row("gzipped", "Minified and gzipped", { kind: "bundle" }, "gzipped", ASYNC),
    ],
  },
  {
    name: "gen",
    title: "`zirconia gen` on the Fuchsia SDK of 2022",
    maxRounds: 3,
    obstacle: existsSync(SDK) ? undefined : "the corpus is not beside the checkout",
    rows: Object.entries({
      fidl: "Lines of FIDL",
      seconds: "Seconds",
      peak: "Peak resident memory, MiB",
      expansion: "Generated lines for each line of FIDL",
    }).map(([figure, label]) => row(figure, label, { kind: "gen", corpus: SDK }, figure)),
  },
];

/** Programs in bench/ that have no peers, and print their own figures. */
export const SCRIPTS: Readonly<Record<string, string>> = {
  lookup: "Looking up messages",
  realm: "Components",
  "compiler-scaling": "Scaling of the compiler",
};
