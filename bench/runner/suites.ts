// Every row of the benchmark, with its target. Those that go through `zirconia/worker` are in worker-suites.ts.
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { type CallJob, type Place, PROTOCOL_COUNT, type Shape, type Text } from "../cases/job.js";
import { ROOT } from "./processes.js";
import { type Row, row, type Suite, times, US } from "./rows.js";
import { WORKER_SUITES } from "./worker-suites.js";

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

/** Anything that an operation left behind would take several bytes. */
function growth(name: string, label: string, place: Place, work: "echo" | "open"): Row {
  return row(name, label, { kind: "growth", place, work }, "bytes", [US], { under: 1 });
}

export const SUITES: readonly Suite[] = [
  ...WORKER_SUITES,
  {
    name: "local",
    title: "Calls within a thread, µs each",
    rows: [
      ...echoes("serial", "One at a time", "local", { "5b": 8, "1k": 4 }),
      ...echoes("flight", "100 in flight", "local", { "5b": 6, "1k": 3 }, { inFlight: 100 }),
      ...echoes("text", "One at a time", "local", { "non-ascii-short": undefined, "non-ascii-1k": 1.2 }),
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
    pace: 1.5,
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
      ...codecRows("nested", "Nested tables and unions", undefined, 1),
      ...codecRows("short-text", TEXT_LABELS["non-ascii-short"]),
      ...codecRows("long-text", TEXT_LABELS["non-ascii-1k"], 0.9),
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
      row("gzipped", "Minified and gzipped", { kind: "bundle" }, "gzipped", ASYNC, { under: 12 }),
    ],
  },
  {
    name: "gen",
    title: "`zirconia gen` on the Fuchsia SDK of 2022",
    maxRounds: 3,
    skipReason: existsSync(SDK) ? undefined : "the corpus is not beside the checkout",
    rows: Object.entries({
      fidl: "Lines of FIDL",
      seconds: "Seconds",
      peak: "Peak resident memory, MiB",
      expansion: "Generated lines for each line of FIDL",
    }).map(([figure, label]) => row(figure, label, { kind: "gen", corpus: SDK }, figure)),
  },
];

/** The rows that the chart shows, with its labels for them. */
export const CHARTED: Readonly<Record<string, string>> = {
  "program/async-1": "A whole program, 1 call",
  "program/async-1000": "A whole program, 1,000 calls",
  "program/async-10000": "A whole program, 10,000 calls",
  "program/blocking-1000": "A whole program, 1,000 blocking calls",
  "cpu/medium": "CPU time at 100 calls a second",
  "large/bytes": "8 MiB to a thread and back",
  "large/rows-mean": "200,000 rows from a thread",
  "pool/tiny": "A pool, tiny tasks",
  "pool/1ms": "A pool, tasks of 1 ms",
  "fork/serial": "A child process, one call at a time",
  "fork/flight": "A child process, 100 calls in flight",
  "browser/serial": "A Web Worker, one call at a time",
  "browser/flight": "A Web Worker, 100 calls in flight",
  "local/serial-5b": "The same thread, one call at a time",
  "worker/serial-5b": "A warm thread, one call at a time",
  "worker/blocking-5b": "A warm thread, blocking calls",
  "worker/flight-5b": "A warm thread, 100 calls in flight",
  "codec/struct-encode": "Encoding a struct",
  "codec/nested-decode": "Decoding nested tables",
  "bundle/gzipped": "The size of a browser bundle",
};

/** Programs in bench/ that have no peers, and print their own figures. */
export const SCRIPTS: Readonly<Record<string, string>> = {
  lookup: "Looking up messages",
  realm: "Components",
  "compiler-scaling": "Scaling of the compiler",
};
