const MIN_SWEEP_SIZE = 64;

/** Things to close when a run ends. Those that have closed by then are dropped whenever the list has doubled. */
export class OpenList<T> {
  private readonly isOpen: (item: T) => boolean;
  private items: T[] = [];
  private sweepSize = MIN_SWEEP_SIZE;

  constructor(isOpen: (item: T) => boolean) {
    this.isOpen = isOpen;
  }

  add(item: T): void {
    if (this.items.push(item) < this.sweepSize) return;
    this.items = this.items.filter(this.isOpen);
    this.sweepSize = Math.max(MIN_SWEEP_SIZE, 2 * this.items.length);
  }

  /** Empties the list, and gives what it held. */
  take(): T[] {
    return this.items.splice(0);
  }
}
