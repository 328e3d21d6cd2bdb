// Shows that ten times the source costs about ten times the time and memory: each figure is a ratio within this run.
import { GCProfiler, getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { compile } from "zirconia/compiler";

const ROUNDS = 3;

interface Shape {
  /** Units in the smaller source. */
  readonly count: number;
  readonly write: (count: number) => string;
}

const lines = (count: number, line: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => line(index)).join("\n");

const SHAPES: Record<string, Shape> = {
  "versioned protocols": {
    count: 300,
    write: (count) =>
      lines(
        count,
        (i) => `/// Settings of device ${i}.
        type T${i} = table { 1: name string:64; @available(added=${2 + (i % 20)}) 2: tags vector<uint32>:8; };
        type E${i} = enum { BUSY = 1; GONE = 2; };
        protocol P${i} { Get() -> (T${i}) error E${i}; strict -> On(struct { now T${i}; }); };`,
      ),
  },
  "chain of aliases": {
    count: 4000,
    write: (count) => `${lines(count, (i) => `alias A${i} = A${i + 1};`)} alias A${count} = bool;`,
  },
  "ring of boxes": {
    count: 2000,
    write: (count) => lines(count, (i) => `type S${i} = struct { next box<S${(i + 1) % count}>; };`),
  },
  "chain of composes": {
    count: 3000,
    write: (count) => `${lines(count, (i) => `protocol P${i} { compose P${i + 1}; };`)} protocol P${count} { M(); };`,
  },
  "one enum, all used": {
    count: 2000,
    write: (count) =>
      `type E = enum { ${lines(count, (i) => `M${i} = ${i};`)} }; ${lines(count, (i) => `const C${i} E = E.M${i};`)}`,
  },
  "one line": {
    count: 4000,
    write: (count) => lines(count, (i) => `const C${i} string = "é";`).replaceAll("\n", " "),
  },
};

setFlagsFromString("--expose-gc");
const collect: () => void = runInNewContext("gc");
const heapUsed = (): number => getHeapStatistics().used_heap_size;

interface Cost {
  /** Processor time, which other processes disturb less than they do the clock. */
  readonly milliseconds: number;
  /** All that was allocated on the way: an upper bound of the peak. */
  readonly allocated: number;
}

function measure(text: string): Cost {
  collect();
  const profiler = new GCProfiler();
  profiler.start();
  const [before, start] = [heapUsed(), process.cpuUsage()];
  const { ir, diagnostics } = compile({ libraries: [{ files: [{ name: "a.fidl", text }] }], defaultToHead: true });
  const [after, { user, system }] = [heapUsed(), process.cpuUsage(start)];
  if (!ir) throw new Error(diagnostics[0]?.message);
  const freed = profiler
    .stop()
    .statistics.map((gc) => gc.beforeGC.heapStatistics.usedHeapSize - gc.afterGC.heapStatistics.usedHeapSize);
  return { milliseconds: (user + system) / 1000, allocated: freed.reduce((sum, bytes) => sum + bytes, after - before) };
}

function least(costs: Cost[], key: keyof Cost): number {
  return Math.min(...costs.map((cost) => cost[key]));
}

console.log(`${"".padEnd(22)}${["source", "time", "allocated"].map((title) => title.padStart(24)).join("")}`);
for (const [name, { count, write }] of Object.entries(SHAPES)) {
  const [small = "", large = ""] = [count, count * 10].map((units) => `@available(added=1) library a; ${write(units)}`);
  const rounds = Array.from({ length: ROUNDS }, () => ({ large: measure(large), small: measure(small) }));
  const [smalls, larges] = [rounds.map((round) => round.small), rounds.map((round) => round.large)];
  const cell = (from: number, to: number, unit: string): string =>
    `${from.toFixed(0)} to ${to.toFixed(0)} ${unit} ${(to / from).toFixed(1).padStart(4)}x`.padStart(24);
  console.log(
    name.padEnd(22) +
      cell(small.length / 1e3, large.length / 1e3, "kB") +
      cell(least(smalls, "milliseconds"), least(larges, "milliseconds"), "ms") +
      cell(least(smalls, "allocated") / 1e6, least(larges, "allocated") / 1e6, "MB"),
  );
}
