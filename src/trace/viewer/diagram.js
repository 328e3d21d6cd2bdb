import { shortName } from "./data.js";
import { byId, element, indexAt, VirtualList } from "./dom.js";

/** @typedef {import("./data.js").Entry} Entry */

const ROW_HEIGHT = 34;
const TIME_WIDTH = 96;
const NARROWEST_LANE = 150;
const WIDEST_LANE = 420;

/** The sequence diagram: a lane for each component, and a row for each message. */
export class Diagram {
  /** @type {Entry[]} */
  entries = [];
  selected = -1;
  /** @type {Entry | undefined} */
  partner = undefined;
  /** @type {Map<string, number>} */
  lanes = new Map();
  laneWidth = NARROWEST_LANE;
  scroller = byId("scroller");
  list = new VirtualList(this.scroller, ROW_HEIGHT, (index) => this.row(index));

  /** @param {(index: number) => void} onPick */
  constructor(onPick) {
    // Not "click": a row may be redrawn between the press and the release.
    this.scroller.addEventListener("mousedown", (event) => {
      const index = indexAt(event);
      if (index === undefined) return;
      event.preventDefault();
      this.scroller.focus();
      onPick(index);
    });
    this.scroller.addEventListener("scroll", () => {
      byId("lanes").style.translate = `${-this.scroller.scrollLeft}px`;
    });
    addEventListener("resize", () => this.layOut());
  }

  /** @param {Entry[]} entries */
  show(entries) {
    this.entries = entries;
    this.selected = -1;
    this.lanes = new Map();
    for (const { from, to } of entries) {
      for (const name of [from, to]) if (!this.lanes.has(name)) this.lanes.set(name, this.lanes.size);
    }
    const heads = [...this.lanes.keys()].map((name) => {
      const head = element("lane", element("lane-name", name));
      head.title = name;
      return head;
    });
    byId("lanes").replaceChildren(element("time", "ms"), ...heads);
    this.list.reset(entries.length);
    this.layOut();
  }

  /**
   * @param {number} index
   * @param {Entry | undefined} partner
   */
  select(index, partner) {
    this.selected = index;
    this.partner = partner;
    this.scroller.setAttribute("aria-activedescendant", `row-${index}`);
    const entry = /** @type {Entry} */ (this.entries[index]);
    const left = Math.min(this.middleOf(entry.from), this.middleOf(entry.to)) - this.scroller.scrollLeft;
    if (left < 0 || left > this.scroller.clientWidth - NARROWEST_LANE)
      this.scroller.scrollLeft += left - NARROWEST_LANE;
    this.list.reveal(index);
  }

  layOut() {
    const share = Math.floor((this.scroller.clientWidth - TIME_WIDTH) / this.lanes.size);
    this.laneWidth = Math.max(NARROWEST_LANE, Math.min(WIDEST_LANE, share));
    const { style } = byId("diagram");
    style.setProperty("--time", `${TIME_WIDTH}px`);
    style.setProperty("--lane", `${this.laneWidth}px`);
    style.setProperty("--lanes", `${this.laneWidth * this.lanes.size}px`);
    this.list.draw();
  }

  /** @param {string} lane */
  middleOf(lane) {
    return TIME_WIDTH + ((this.lanes.get(lane) ?? 0) + 0.5) * this.laneWidth;
  }

  /** @param {number} index */
  row(index) {
    const entry = /** @type {Entry} */ (this.entries[index]);
    const [from, to] = [this.middleOf(entry.from), this.middleOf(entry.to)];
    const direction = entry.kind === "route" ? "nowhere" : from === to ? "self" : from < to ? "right" : "left";
    const arrow = element(`arrow ${direction}`);
    arrow.style.left = `${Math.min(from, to)}px`;
    if (from !== to) arrow.style.width = `${Math.abs(from - to)}px`;

    const label = element("label", element("name", titleOf(entry)));
    if (entry.latency >= 0) label.append(element("latency", formatDuration(entry.latency)));
    label.append(element("text", entry.text));
    label.style.left = `${Math.min(from, to) + (from === to ? 34 : 12)}px`;

    const row = element(`row kind-${entry.kind}`, element("time", entry.time.toFixed(3)), arrow, label);
    row.classList.toggle("failed", entry.failed);
    row.classList.toggle("partner", entry === this.partner);
    row.id = `row-${index}`;
    row.role = "option";
    row.ariaSelected = String(index === this.selected);
    row.ariaLabel = `${entry.kind} from ${entry.from} to ${entry.to}: ${titleOf(entry)} ${entry.text}`;
    row.setAttribute("data-index", String(index));
    return row;
  }
}

/** @param {Entry} entry */
function titleOf({ kind, protocol, method }) {
  if (kind === "route") return `no route to ${protocol}`;
  if (method !== "" && ["cancel", "cancelled", "failed"].includes(kind))
    return `${shortName(protocol)}.${method} ${kind}`;
  return method === "" ? `${shortName(protocol)} ${kind}`.trim() : `${shortName(protocol)}.${method}`;
}

/** @param {number} milliseconds */
export function formatDuration(milliseconds) {
  if (milliseconds < 1) return `${Math.round(milliseconds * 1000)} µs`;
  return milliseconds < 1000 ? `${milliseconds.toFixed(1)} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
}
