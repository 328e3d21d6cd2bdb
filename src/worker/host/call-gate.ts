// Waking a thread costs far more than a tiny call, so a pool sends quick calls ahead of their turn. One shared word then
// decides, for each of those calls, whether the worker starts it or the pool takes it back. It is never both.

/** The low half of the word counts the calls that the worker may start, and the high half those that it must drop. */
const ONE_TO_DROP = 1 << 16;
const TO_START_MASK = ONE_TO_DROP - 1;

export class CallGate {
  readonly word: Int32Array;

  constructor(word: Int32Array = new Int32Array(new SharedArrayBuffer(4))) {
    this.word = word;
  }

  /** In the pool: whether the worker has yet to drop some of the calls that were taken back. */
  get isDropping(): boolean {
    return Atomics.load(this.word, 0) >= ONE_TO_DROP;
  }

  /** In the pool: counts a call that is about to be sent. */
  add(): void {
    Atomics.add(this.word, 0, 1);
  }

  /** In the pool: takes back the calls that have not started, which are the last that were added, and gives their number. */
  takeBack(): number {
    for (;;) {
      const value = Atomics.load(this.word, 0);
      const count = value & TO_START_MASK;
      if (Atomics.compareExchange(this.word, 0, value, value - count + count * ONE_TO_DROP) === value) return count;
    }
  }

  /** In the worker: whether to start the request whose turn it is. One that was never added always starts. */
  readonly admit = (): boolean => {
    for (;;) {
      const value = Atomics.load(this.word, 0);
      if (value === 0) return true;
      const mustDrop = value >= ONE_TO_DROP;
      if (Atomics.compareExchange(this.word, 0, value, value - (mustDrop ? ONE_TO_DROP : 1)) === value)
        return !mustDrop;
    }
  };
}
