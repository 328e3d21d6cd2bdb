import { fromBase64 } from "./data.js";
import { byId, element, indexAt, VirtualList } from "./dom.js";

/** @typedef {import("./data.js").DetailData} DetailData */

const ROW_BYTES = 8;
export const HUES = 6;

/** A message's bytes, eight to a row, each in the colour of its field. */
export class ByteView {
  bytes = new Uint8Array(0);
  /** For each byte, the index of its field or -1. */
  owners = new Int32Array(0);
  /** @type {string[]} */
  roles = [];
  /** @type {string[]} */
  names = [];
  badByte = -1;
  /** The fields whose bytes stand out: one, and those inside it. */
  marked = { first: 0, end: 0 };
  list = new VirtualList(byId("bytes"), 22, (index) => this.row(index * ROW_BYTES));

  /** @param {(field: number) => void} onPick */
  constructor(onPick) {
    byId("bytes").addEventListener("mousedown", (event) => {
      const field = this.owners[indexAt(event) ?? -1] ?? -1;
      if (field >= 0) onPick(field);
    });
  }

  /** @param {DetailData} detail */
  show({ bytes = "", fields = [], hidden = [], flaw: badByte = -1 }) {
    this.bytes = fromBase64(bytes);
    this.owners = new Int32Array(this.bytes.length).fill(-1);
    this.roles = new Array(this.bytes.length).fill("");
    this.names = fields.map(([, name]) => name);
    this.badByte = badByte;
    this.marked = { first: 0, end: 0 };
    for (const [index, [, , , , spans]] of fields.entries()) {
      for (const [start, end, role] of spans) {
        this.owners.fill(index, start, end);
        this.roles.fill(role, start, end);
      }
    }
    for (let index = 0; index < hidden.length; index += 2) this.roles.fill("hidden", hidden[index], hidden[index + 1]);
    this.list.reset(Math.ceil(this.bytes.length / ROW_BYTES));
    if (badByte >= 0) this.list.reveal(Math.floor(badByte / ROW_BYTES));
  }

  /**
   * @param {number} first
   * @param {number} end
   * @param {boolean} scrolls
   */
  mark(first, end, scrolls) {
    this.marked = { first, end };
    const offset = this.owners.findIndex((owner) => owner >= first && owner < end);
    if (scrolls && offset >= 0) this.list.reveal(Math.floor(offset / ROW_BYTES));
    else this.list.draw();
  }

  /** @param {number} start */
  row(start) {
    const cells = element("cells");
    const notes = new Set();
    let letters = "";
    for (let at = start; at < Math.min(start + ROW_BYTES, this.bytes.length); at++) {
      const [byte = 0, owner = -1, role = ""] = [this.bytes[at], this.owners[at], this.roles[at]];
      const cell = element(owner < 0 ? "byte" : `byte hue-${owner % HUES}`, byte.toString(16).padStart(2, "0"));
      if (role === "hidden") cell.textContent = "••";
      cell.classList.toggle("starts", owner !== this.owners[at - 1] || role !== this.roles[at - 1]);
      cell.classList.toggle("padding", role === "padding");
      cell.classList.toggle("marked", owner >= this.marked.first && owner < this.marked.end);
      cell.classList.toggle("bad", at === this.badByte);
      cell.setAttribute("data-index", String(at));
      cells.append(cell);
      letters += byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : "·";
      if (owner >= 0) notes.add(role === "padding" ? role : `${this.names[owner]} ${role}`.trim());
    }
    const note = element("note", [...notes].join(", "));
    return element("byte-row", element("offset", String(start)), cells, element("letters", letters), note);
  }
}
