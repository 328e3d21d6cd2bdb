/** An entry of a TimerHeap. */
export interface Timer {
  readonly due: number;
  /** Orders timers that are due at the same time. */
  readonly sequence: number;
  /** The place in the heap, or -1. */
  heapIndex: number;
}

function isBefore(a: Timer, b: Timer): boolean {
  return a.due < b.due || (a.due === b.due && a.sequence < b.sequence);
}

/** A binary heap that can also remove from the middle, so that cancelled timeouts do not pile up. */
export class TimerHeap<T extends Timer> {
  private readonly timers: T[] = [];

  /** The timer that is due first. */
  get first(): T | undefined {
    return this.timers.length === 0 ? undefined : this.timers[0];
  }

  add(timer: T): void {
    this.timers.push(timer);
    this.siftFrom(timer, this.timers.length - 1);
  }

  remove(timer: T): void {
    const index = timer.heapIndex;
    if (index < 0) return;
    timer.heapIndex = -1;
    const last = this.timers.pop() as T;
    if (last !== timer) this.siftFrom(last, index);
  }

  /** Moves `timer` up or down from the hole at `start` to where it belongs. */
  private siftFrom(timer: T, start: number): void {
    const timers = this.timers;
    let index = start;
    while (index > 0) {
      const parentIndex = (index - 1) >> 1;
      const parent = timers[parentIndex] as T;
      if (!isBefore(timer, parent)) break;
      this.put(parent, index);
      index = parentIndex;
    }
    for (let childIndex = 2 * index + 1; childIndex < timers.length; childIndex = 2 * index + 1) {
      if (childIndex + 1 < timers.length && isBefore(timers[childIndex + 1] as T, timers[childIndex] as T))
        childIndex++;
      const child = timers[childIndex] as T;
      if (!isBefore(child, timer)) break;
      this.put(child, index);
      index = childIndex;
    }
    this.put(timer, index);
  }

  private put(timer: T, index: number): void {
    this.timers[index] = timer;
    timer.heapIndex = index;
  }
}
