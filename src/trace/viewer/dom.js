// The viewer runs in the page just as it stands here, so it is JavaScript; tsc checks its JSDoc types. Its modules are
// joined into one script, so their top-level names must differ. Text only ever enters the page as text nodes.

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function element(className, ...children) {
  const made = document.createElement("div");
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * The number in `data-index` of the element that an event happened in.
 * @param {Event} event
 */
export function indexAt(event) {
  const index = /** @type {Element} */ (event.target).closest("[data-index]")?.getAttribute("data-index");
  return index == null ? undefined : Number(index);
}

/**
 * Where a key moves a selection to, before it is kept within bounds.
 * @param {string} key
 * @param {number} from
 * @param {number} page
 */
export function movedBy(key, from, page) {
  /** @type {Record<string, number>} */
  const steps = {
    ArrowDown: 1,
    j: 1,
    ArrowUp: -1,
    k: -1,
    PageDown: page,
    PageUp: -page,
    End: Infinity,
    Home: -Infinity,
  };
  return Object.hasOwn(steps, key) ? from + Number(steps[key]) : undefined;
}

/** A list of rows of one height, of which only those in view exist. */
export class VirtualList {
  count = 0;

  /**
   * @param {HTMLElement} scroller
   * @param {number} rowHeight
   * @param {(index: number) => HTMLElement} makeRow
   */
  constructor(scroller, rowHeight, makeRow) {
    this.scroller = scroller;
    this.content = /** @type {HTMLElement} */ (scroller.firstElementChild);
    this.rowHeight = rowHeight;
    this.makeRow = makeRow;
    scroller.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(scroller);
  }

  get rowsInView() {
    return Math.max(1, Math.floor(this.scroller.clientHeight / this.rowHeight));
  }

  /** @param {number} count */
  reset(count) {
    this.count = count;
    this.content.style.height = `${count * this.rowHeight}px`;
    this.scroller.scrollTop = 0;
    this.draw();
  }

  /** @param {number} index */
  reveal(index) {
    const { scroller, rowHeight } = this;
    const top = index * rowHeight;
    scroller.scrollTop = Math.min(top, Math.max(scroller.scrollTop, top + rowHeight - scroller.clientHeight));
    this.draw();
  }

  draw() {
    const first = Math.max(0, Math.floor(this.scroller.scrollTop / this.rowHeight) - 8);
    const rows = [];
    for (let index = first; index < Math.min(this.count, first + this.rowsInView + 17); index++) {
      const row = this.makeRow(index);
      row.style.top = `${index * this.rowHeight}px`;
      row.style.height = `${this.rowHeight}px`;
      rows.push(row);
    }
    this.content.replaceChildren(...rows);
  }
}
