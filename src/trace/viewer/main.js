import { detailReader, entriesOf, filterEntries, READABLE_VERSION } from "./data.js";
import { DetailView } from "./detail.js";
import { Diagram } from "./diagram.js";
import { byId, movedBy } from "./dom.js";

/** @param {string} text */
function notify(text) {
  byId("notice").textContent = text;
  byId("notice").hidden = false;
}

/** @param {import("./data.js").PageData} data */
function view(data) {
  const entries = entriesOf(data);
  const readDetail = detailReader(data);
  const detail = new DetailView();
  const diagram = new Diagram(select);
  const filter = /** @type {HTMLInputElement} */ (byId("filter"));
  const failures = /** @type {HTMLInputElement} */ (byId("failures"));

  /** @param {number} index */
  async function select(index) {
    const entry = diagram.entries[index];
    if (entry === undefined) return;
    diagram.select(index, entries[entry.partner]);
    const unpacked = await readDetail(entry);
    if (diagram.entries[diagram.selected] === entry) detail.show(entry, unpacked);
  }

  function applyFilter() {
    const previous = diagram.entries[diagram.selected];
    const shown = filterEntries(entries, filter.value, failures.checked);
    diagram.show(shown);
    const [some, all] = [shown.length.toLocaleString("en"), entries.length.toLocaleString("en")];
    byId("count").textContent =
      `${some === all ? all : `${some} of ${all}`} ${entries.length === 1 ? "event" : "events"}`;
    if (shown.length === 0) detail.clear(entries.length === 0 ? "Nothing was traced." : "Nothing matches the filter.");
    else select(Math.max(0, previous === undefined ? 0 : shown.indexOf(previous)));
  }

  /**
   * True if the key has been dealt with.
   * @param {KeyboardEvent} event
   */
  function press({ key, target }) {
    if (key === "Escape" || (target === filter && (key === "Enter" || key === "ArrowDown"))) diagram.scroller.focus();
    else if (target === filter) return false;
    else if (key === "/") filter.focus();
    else if (key === "Enter") detail.tree.focus();
    else if (key === "r") select(diagram.partner ? diagram.entries.indexOf(diagram.partner) : -1);
    else {
      const index = movedBy(key, diagram.selected, diagram.list.rowsInView);
      if (index === undefined) return false;
      select(Math.max(0, Math.min(diagram.entries.length - 1, index)));
    }
    return true;
  }

  addEventListener("keydown", (event) => {
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    if (press(event)) event.preventDefault();
  });
  filter.addEventListener("input", applyFilter);
  failures.addEventListener("change", applyFilter);
  byId("title").textContent = data.title;
  document.title = `${data.title} · Zirconia trace`;
  if (data.truncated)
    notify("The trace reached the limit of a page, and later events are left out. Trace with a filter.");
  applyFilter();
  diagram.scroller.focus();
}

const embedded = JSON.parse(byId("trace-data").textContent ?? "");
if (embedded.version === READABLE_VERSION) view(embedded);
else
  notify(
    `This page reads version ${READABLE_VERSION} of the trace format, and its data is of version ${embedded.version}.`,
  );
