// The rows that go through `zirconia/worker`, with their targets.
import { findChromium } from "../cases/chromium.js";
import type { Host, ServiceJob } from "../cases/job.js";
import { type Row, row, type Suite, times, US } from "./rows.js";

/** About a millisecond of `compute`. */
const STEPS_PER_MS = 750_000;
const LINKED = [US, "birpc", "comlink"];
const POOLS = [US, "piscina", "tinypool"];

function program(calls: number, blocking: boolean, ratio: number): Row {
  const label = `${calls.toLocaleString("en")} ${blocking ? "blocking " : ""}${calls === 1 ? "call" : "calls"}`;
  const contestants = blocking ? [US, "synckit"] : [US, "birpc", "tinypool"];
  const name = `${blocking ? "blocking" : "async"}-${calls}`;
  return row(name, label, { kind: "program", calls, blocking }, "time", contestants, times(ratio));
}

function paced(name: string, label: string, pause: number, burst = 1, isWarm = false): Row {
  return row(name, label, { kind: "paced", pause, burst, isWarm }, "time", [US, "birpc"], times(0.8));
}

function service(host: Host, work: ServiceJob["work"], options: Partial<ServiceJob> = {}): ServiceJob {
  return { kind: "service", host, work, ...options };
}

function linkRows(host: Host): Row[] {
  return [
    row("serial", "One at a time, µs", service(host, "echo"), "time", LINKED, times(1)),
    row("flight", "100 in flight, µs", service(host, "echo", { inFlight: 100 }), "time", LINKED, times(3)),
    row("rows", "A reply of 100,000 rows, ms", service(host, "rows", { count: 100_000 }), "ms", LINKED, times(3)),
  ];
}

function poolRow(name: string, label: string, steps: number, inFlight: number, ratio: number): Row {
  return row(name, label, service("pool", "compute", { count: steps, inFlight }), "time", POOLS, times(ratio));
}

const manyRows = service("thread", "rows", { count: 200_000 });

export const WORKER_SUITES: readonly Suite[] = [
  {
    name: "program",
    title: "A whole program with one worker thread, ms",
    rows: [
      program(1, false, 0.8),
      program(1000, false, 1.1),
      program(10_000, false, 3),
      program(1, true, 1),
      program(1000, true, 1.4),
    ],
  },
  {
    name: "cpu",
    title: "CPU time for a call to a worker thread that is mostly idle, µs",
    pace: 10,
    rows: [
      paced("slow", "10 calls a second", 100),
      paced("medium", "100 calls a second", 10),
      paced("fast", "1,000 calls a second", 1),
      paced("bursts", "Bursts of 10 calls, 50 times a second", 20, 10),
      paced("warm-fast", "1,000 calls a second, once warm", 1, 1, true),
      paced("warm-bursts", "The same bursts, once warm", 20, 10, true),
    ],
  },
  {
    name: "large",
    title: "Large data to and from a worker thread",
    rows: [
      row("bytes", "8 MiB of bytes each way, ms", service("thread", "bytes"), "ms", [US, "birpc"], times(1.2)),
      row("rows-first", "A reply of 200,000 rows, the first, ms", manyRows, "first", [US, "birpc"], times(3)),
      row("rows-mean", "A reply of 200,000 rows, the first five, ms", manyRows, "ms", [US, "birpc"], times(3)),
      row(
        "vmo",
        "A mapped 8 MiB VMO, there and back, µs",
        service("thread", "lend"),
        "time",
        [US, "transfer"],
        times(1),
      ),
    ],
  },
  {
    name: "pool",
    title: "A pool with a thread for each core, µs a task",
    pace: 1.5,
    rows: [poolRow("tiny", "Tiny tasks", 1, 100, 3), poolRow("1ms", "Tasks of about 1 ms", STEPS_PER_MS, 16, 1)],
  },
  { name: "fork", title: "Calls to a child process", pace: 1.5, rows: linkRows("process") },
  {
    name: "browser",
    title: "Calls to a Web Worker in Chromium",
    pace: 1.5,
    skipReason: findChromium() === undefined ? "Chromium is not on the PATH, and CHROMIUM is not set" : undefined,
    rows: linkRows("browser"),
  },
];
