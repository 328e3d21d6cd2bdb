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
  const details = new Details();
  const queued = new Map<string | undefined, { indexes: number[]; read: number }>();
  const { isFull } = readSpool(spool, (event, detail) => {
    const row = toRow(event, details.add(detail));
    const waiting = queued.get(event.identity) ?? { indexes: [], read: 0 };
    const earlier =
      event.stage === "read" && waiting.read < waiting.indexes.length ? waiting.indexes[waiting.read++] : undefined;
    // A message has one row: at the time when it was written, with what its reader could add.
    if (earlier !== undefined) rows[earlier] = row.with(0, rows[earlier]?.[0]);
    else rows.push(row);
    if (event.stage !== "queued") return;
    waiting.indexes.push(rows.length - 1);
    queued.set(event.identity, waiting);
  });
  const header = { format: "zirconia-trace", version: FORMAT_VERSION, title, truncated: isFull } as const;
  return { ...header, names: [...names.keys()], rows, chunks: details.finish() };
}

class Details {
  private readonly chunks: PageData["chunks"] = [];
  private pending: string[] = [];
  private pendingSize = 0;
  private count = 0;

  /** Gives the detail's number. */
  add(json: string): number {
    if (this.pendingSize > CHUNK_CHARACTERS) this.finish();
    this.pending.push(json);
    this.pendingSize += json.length;
    return this.count++;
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
