// Reads the embedded data, which recording/page/page-data.ts writes.

/**
 * Kind, sender, receiver, protocol and method are indexes into `names`, or -1. So is a latency that is not known.
 * @typedef {[time: number, kind: number, from: number, to: number, protocol: number, method: number, text: string,
 *   flags: number, channel: number, txid: number, latency: number, detail: number]} RowData
 * @typedef {[depth: number, name: string, type: string, text: string,
 *   spans: [start: number, end: number, role: string][]]} FieldData
 * @typedef {{ text?: string, stack?: string, bytes?: string, bodySize?: number, hidden?: number[], flaw?: number,
 *   handles?: [label: string, rights: string][], fields?: FieldData[] }} DetailData
 * @typedef {{ version: number, title: string, truncated: boolean, names: string[], rows: RowData[],
 *   chunks: [firstDetail: number, gzip: string][] }} PageData
 * @typedef {ReturnType<typeof toEntry>} Entry
 */

export const READABLE_VERSION = 1;
const UNBOUND = "(unbound)";
const ANSWERS = ["reply", "failed", "cancelled"];

/**
 * @param {RowData} row
 * @param {string[]} names
 */
function toEntry([time, kind, from, to, protocol, method, text, flags, channel, txid, latency, detail], names) {
  const isRoute = names[kind] === "route";
  return {
    time,
    kind: names[kind] ?? "",
    from: names[from] ?? UNBOUND,
    to: names[isRoute ? from : to] ?? UNBOUND,
    protocol: names[protocol] ?? "",
    method: names[method] ?? "",
    text,
    failed: (flags & 1) !== 0,
    isFromServer: (flags & 2) !== 0,
    wasUnread: (flags & 4) !== 0,
    channel,
    txid,
    latency,
    detail,
    /** The request of an answer or a cancellation, or the answer to a request, by its place among all entries. */
    partner: -1,
    /** All that the filter looks at. It is made when first needed. */
    searchText: "",
  };
}

/** @param {PageData} data */
export function entriesOf({ rows, names }) {
  const entries = rows.map((row) => toEntry(row, names));
  /** @type {Map<string, number>} */
  const calls = new Map();
  for (const [index, entry] of entries.entries()) {
    const key = `${entry.channel} ${entry.txid}`;
    if (entry.kind === "request") calls.set(key, index);
    const isAnswer = ANSWERS.includes(entry.kind);
    const request = isAnswer || entry.kind === "cancel" ? entries[calls.get(key) ?? -1] : undefined;
    if (request === undefined) continue;
    if (isAnswer) request.partner = index;
    entry.partner = calls.get(key) ?? -1;
  }
  const parties = new Set(entries.flatMap(({ from, to }) => [from, to]).filter((name) => name !== UNBOUND));
  if (parties.size === 1) for (const entry of entries) nameByRole(entry);
  return entries;
}

/**
 * A script that talks only to itself would have one lane, so its clients and servers get one each.
 * @param {Entry} entry
 */
function nameByRole(entry) {
  if (entry.protocol === "" || entry.kind === "route") return;
  const [sender, receiver] = entry.isFromServer ? ["server", "client"] : ["client", "server"];
  if (entry.from !== UNBOUND) entry.from = `${shortName(entry.protocol)} ${sender}`;
  if (entry.to !== UNBOUND) entry.to = `${shortName(entry.protocol)} ${receiver}`;
}

/** @param {string} protocol */
export function shortName(protocol) {
  return protocol.slice(protocol.indexOf("/") + 1);
}

/**
 * @param {Entry[]} entries
 * @param {string} query
 * @param {boolean} failuresOnly
 */
export function filterEntries(entries, query, failuresOnly) {
  const terms = query.toLowerCase().match(/\S+/g) ?? [];
  return entries.filter((entry) => {
    if (failuresOnly && !entry.failed) return false;
    if (terms.length === 0) return true;
    const { kind, from, to, protocol, method, text, channel } = entry;
    entry.searchText ||= `${kind} ${from} ${to} ${protocol}.${method} ${text} channel#${channel}`.toLowerCase();
    return terms.every((term) =>
      /^-./.test(term) ? !entry.searchText.includes(term.slice(1)) : entry.searchText.includes(term),
    );
  });
}

/** @param {string} text */
export function fromBase64(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}

/**
 * Gives a function that unpacks an entry's detail. It keeps the chunk that it last used.
 * @param {PageData} data
 */
export function detailReader({ chunks }) {
  let last = { first: -1, lines: Promise.resolve([""]) };
  return async (/** @type {Entry} */ { detail }) => {
    const [first = 0, gzip = ""] = chunks.findLast(([start]) => start <= detail) ?? [];
    if (last.first !== first) {
      const stream = new Blob([fromBase64(gzip)]).stream().pipeThrough(new DecompressionStream("gzip"));
      last = { first, lines: new Response(stream).text().then((text) => text.split("\n")) };
    }
    return /** @type {DetailData} */ (JSON.parse((await last.lines)[detail - first] ?? "{}"));
  };
}
