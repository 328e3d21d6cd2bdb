// The data that a page embeds. viewer/data.js reads it, and describes it.

import { gzipSync } from "node:zlib";
import { readSpool, type Summary } from "./spool.js";

/** To be raised whenever the data changes in a way that an older reader would get wrong. */
const FORMAT_VERSION = 1;

/** Details are compressed in chunks of about this size, so that the page unpacks only what is clicked on. */
const CHUNK_CHARACTERS = 1 << 19;

const FAILED = 1;
const FROM_SERVER = 2;
const UNREAD = 4;

export interface PageData {
  readonly format: "zirconia-trace";
  readonly version: number;
  readonly title: string;
  readonly truncated: boolean;
  readonly names: string[];
  readonly rows: unknown[][];
  readonly chunks: [firstDetail: number, gzip: string][];
}

export function pageData(spool: number, title: string): PageData {
  const names = new Map<string, number>();
  const nameId = (name: string | undefined): number => {
    if (name !== undefined && !names.has(name)) names.set(name, names.size);
    return names.get(name as string) ?? -1;
  };
  const rounded = (milliseconds: number): number => Math.round(milliseconds * 1000) / 1000;
  const toRow = (event: Summary, detail: number): unknown[] => [
    rounded(event.time),
    ...[event.kind, event.from, event.to, event.protocol, event.method].map(nameId),
    event.text,
    (event.failed ? FAILED : 0) | (event.role === "server" ? FROM_SERVER : 0) | (event.stage === "queued" ? UNREAD : 0),
    event.channel ?? 0,
    event.txid ?? 0,
    event.latency === undefined ? -1 : rounded(event.latency),
    detail,
  ];

  const rows: unknown[][] = [];
  const queued = new Map<string | undefined, Queue>();
  const superseded = new Set<number>();
  let count = 0;
  const { isFull } = readSpool(spool, (summary) => {
    const event: Summary = JSON.parse(summary);
    const row = toRow(event, count++);
    const queue = queued.get(event.identity) ?? { rows: [], read: 0 };
    const earlier = event.stage === "read" ? queue.rows[queue.read] : undefined;
    if (earlier === undefined) {
      rows.push(row);
    } else {
      // A message has one row: at the time when it was written, with what its reader could add.
      superseded.add(earlier.at(-1) as number);
      earlier.splice(1, Infinity, ...row.slice(1));
      queue.read++;
    }
    if (event.stage !== "queued") return;
    queue.rows.push(row);
    queued.set(event.identity, queue);
  });
  // In a second pass, since raw bytes must not stay in the page once their reader has found them sensitive.
  const details = new Details();
  readSpool(spool, (_, detail) => {
    if (details.count < count) details.add(superseded.has(details.count) ? "{}" : detail);
  });
  const header = { format: "zirconia-trace", version: FORMAT_VERSION, title, truncated: isFull } as const;
  return { ...header, names: [...names.keys()], rows, chunks: details.finish() };
}

/** The rows of a channel's messages that have the same header and length, and how many of them have been read. */
interface Queue {
  readonly rows: unknown[][];
  read: number;
}

class Details {
  private readonly chunks: PageData["chunks"] = [];
  private pending: string[] = [];
  private pendingSize = 0;
  count = 0;

  add(json: string): void {
    if (this.pendingSize > CHUNK_CHARACTERS) this.finish();
    this.pending.push(json);
    this.pendingSize += json.length;
    this.count++;
  }

  finish(): PageData["chunks"] {
    this.chunks.push([
      this.count - this.pending.length,
      gzipSync(this.pending.join("\n"), { level: 3 }).toString("base64"),
    ]);
    this.pending = [];
    this.pendingSize = 0;
    return this.chunks;
  }
}
