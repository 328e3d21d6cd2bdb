import { ByteView, HUES } from "./bytes.js";
import { formatDuration } from "./diagram.js";
import { byId, element, indexAt, movedBy } from "./dom.js";

/** The selected message: its value beside its bytes. */
export class DetailView {
  /** @type {import("./data.js").FieldData[]} */
  fields = [];
  selected = -1;
  tree = byId("fields");
  bytes = new ByteView((field) => this.select(field, false));

  constructor() {
    this.tree.addEventListener("click", (event) => this.select(indexAt(event), true));
    this.tree.addEventListener("focus", () => {
      if (this.selected < 0 && this.tree.matches(":focus-visible")) this.select(0, true);
    });
    this.tree.addEventListener("keydown", (event) => {
      const index = movedBy(event.key, this.selected, 10);
      if (index === undefined) return;
      event.preventDefault();
      this.select(Math.max(0, Math.min(this.fields.length - 1, index)), true);
    });
  }

  /** @param {string} text */
  clear(text) {
    this.fill({});
    byId("heading").replaceChildren(element("facts", text));
  }

  /**
   * @param {import("./data.js").Entry} entry
   * @param {import("./data.js").DetailData} detail
   */
  show(entry, detail) {
    this.fill(detail);
    const { kind, from, to, protocol, method, channel, txid, latency } = entry;
    const facts = [
      kind === "route" ? from : `${from} → ${to}`,
      entry.wasUnread && "no client or server has read it",
      detail.bytes !== undefined && describeSize(this.bytes.bytes.length, detail.bodySize),
      channel !== 0 && `channel#${channel}`,
      txid !== 0 && `txid ${txid >= 2 ** 31 ? `0x${txid.toString(16)}` : txid}`,
      latency >= 0 && `answered after ${formatDuration(latency)}`,
    ];
    byId("heading").replaceChildren(
      element(`badge kind-${kind}${entry.failed ? " failed" : ""}`, kind),
      element("subject", method === "" ? protocol : `${protocol}.${method}`),
      element("facts", facts.filter(Boolean).join("  ·  ")),
    );
  }

  /** @param {import("./data.js").DetailData} detail */
  fill(detail) {
    const { fields = [], handles = [], text, stack, bytes } = detail;
    this.fields = fields;
    this.selected = -1;
    const rows = fields.map(([depth, name, type, value, spans], index) => {
      const swatch = element(spans.length > 0 ? `swatch hue-${index % HUES}` : "swatch");
      const label = element("key", swatch, name, element("type", type));
      label.style.paddingLeft = `${depth * 18}px`;
      const row = element("field", label, element("field-value", value), element("range", rangesOf(spans)));
      row.role = "treeitem";
      row.ariaLevel = String(depth + 1);
      row.setAttribute("data-index", String(index));
      return row;
    });
    this.tree.replaceChildren(
      ...(text ? [element(bytes === undefined ? "remark" : "remark error", text)] : []),
      ...(stack ? [element("remark stack", stack)] : []),
      ...rows,
      ...handles.map(([label, rights]) => element("field handle", element("key", label), element("type", rights))),
    );
    this.tree.scrollTop = 0;
    byId("bytes").hidden = bytes === undefined;
    this.bytes.show(detail);
  }

  /**
   * @param {number | undefined} index
   * @param {boolean} scrollsBytes
   */
  select(index, scrollsBytes) {
    const depth = this.fields[index ?? -1]?.[0];
    if (index === undefined || depth === undefined) return;
    this.selected = index;
    this.tree.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
    const row = this.tree.querySelector(`[data-index="${index}"]`);
    row?.setAttribute("aria-selected", "true");
    row?.scrollIntoView({ block: "nearest" });
    const next = this.fields.findIndex(([other], at) => at > index && other <= depth);
    this.bytes.mark(index, next < 0 ? this.fields.length : next, scrollsBytes);
  }
}

/**
 * @param {number} kept How many of the message's bytes the page has.
 * @param {number | undefined} bodySize
 */
function describeSize(kept, bodySize) {
  if (bodySize === undefined) return `${kept} bytes`;
  return `a body of ${bodySize.toLocaleString("en")} bytes in a VMO, of which the start is shown`;
}

/**
 * Such as "16–36, 48": the first and last byte of each run.
 * @param {import("./data.js").FieldData[4]} spans
 */
function rangesOf(spans) {
  /** @type {[number, number][]} */
  const runs = [];
  for (const [start, end, role] of spans.toSorted((a, b) => a[0] - b[0])) {
    const last = runs.at(-1);
    if (role === "padding") continue;
    if (last?.[1] === start) last[1] = end;
    else runs.push([start, end]);
  }
  const shown = runs.slice(0, 3).map(([start, end]) => (end - start === 1 ? `${start}` : `${start}–${end - 1}`));
  return shown.join(", ") + (runs.length > 3 ? ", …" : "");
}
