import { readFileSync } from "node:fs";
import { arch, availableParallelism, cpus, loadavg, release, totalmem, type } from "node:os";
import { join } from "node:path";
import { ROOT } from "./processes.js";
import { median, type Samples } from "./rounds.js";
import { type Row, US } from "./rows.js";

const PEERS = [
  "birpc",
  "comlink",
  "capnweb",
  "synckit",
  "piscina",
  "tinypool",
  "msgpackr",
  "protobufjs",
  "@bufbuild/protobuf",
];

function versionIn(folder: string): string {
  return JSON.parse(readFileSync(join(ROOT, folder, "package.json"), "utf8")).version;
}

export function heading(rounds: number, ms: number): string {
  const peers = PEERS.map((name) => `${name} ${versionIn(`node_modules/${name}`)}`);
  const memory = `${(totalmem() / 2 ** 30).toFixed(0)} GiB`;
  const method = `Rounds: ${rounds}, of ${ms} ms. A figure is their median ± half their range`;
  return [
    `- Zirconia ${versionIn(".")} on Node ${process.versions.node}, ${type()} ${release()} ${arch()}`,
    `- ${cpus()[0]?.model}, ${availableParallelism()} cores, ${memory}; load ${loadavg()[0]?.toFixed(1)} at the start`,
    `- ${peers.join(", ")}`,
    `- ${ms === 0 ? "A smoke run: the figures mean nothing" : method}. A ratio is the best peer's figure over ours.`,
  ].join("\n");
}

/** A Markdown table, without the columns that no row fills. */
export function table(rows: readonly Row[], samples: Samples): string {
  const columns = new Map<string, (row: Row) => string>([["", (row) => row.label]]);
  const names = new Set(rows.flatMap((row) => row.contestants));
  if (names.has(US)) {
    for (const name of names)
      columns.set(name, (row) => (row.contestants.includes(name) ? cell(samples(row, name)) : ""));
    columns.set("Ratio", (row) => formatRatio(ratioOf(row, samples)));
    columns.set("Target", (row) => verdict(row, samples));
  } else {
    columns.set("Floor", (row) => cell(row.contestants.flatMap((name) => samples(row, name))));
  }
  const filled = [...columns].filter(([, fill]) => rows.some(fill));
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  return [
    line(filled.map(([title]) => title)),
    line(filled.map(([title]) => (title === "" || title === "Target" ? "---" : "---:"))),
    ...rows.map((row) => line(filled.map(([, fill]) => fill(row)))),
  ].join("\n");
}

function format(value: number): string {
  const size = Math.abs(value);
  const digits = size >= 100 ? 0 : size >= 10 ? 1 : 2;
  return value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

function cell(values: readonly number[]): string {
  if (values.length === 0) return "failed";
  const middle = median(values);
  const range = Math.max(...values) - Math.min(...values);
  return range === 0 ? format(middle) : `${format(middle)} ±${Math.round((50 * range) / Math.abs(middle))}%`;
}

export function bestPeer(row: Row, samples: Samples): string | undefined {
  const peers = row.contestants.filter((name) => name !== US);
  return peers.sort((a, b) => median(samples(row, a)) - median(samples(row, b)))[0];
}

/** NaN without peers, and also if anybody failed: that one might have been the best. */
export function ratioOf(row: Row, samples: Samples): number {
  const peers = row.contestants.filter((name) => name !== US).map((name) => median(samples(row, name)));
  return peers.length === 0 ? Number.NaN : Math.min(...peers) / median(samples(row, US));
}

/** Rounded down, so that a near miss does not print as its target. */
export function formatRatio(ratio: number): string {
  const scale = ratio >= 10 ? 10 : 100;
  return Number.isNaN(ratio) ? "" : `${format(Math.floor(ratio * scale) / scale)}×`;
}

function verdict(row: Row, samples: Samples): string {
  const { target } = row;
  if (!target) return "";
  const figure = "ratio" in target ? ratioOf(row, samples) : median(samples(row, US));
  if (Number.isNaN(figure)) return "";
  const [goal, isMet] =
    "ratio" in target
      ? [`${target.ratio}×`, figure >= target.ratio]
      : [`under ${target.under.toLocaleString("en")}`, figure < target.under];
  return `${goal}: ${isMet ? "met" : "**missed**"}`;
}
