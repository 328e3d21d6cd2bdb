// A host that sleeps between the messages of a quick exchange takes longer to wake than the rest of a call. So while
// answers have lately come at once, a link keeps its event loop turning for a moment after each batch.
import { SpinPolicy } from "../async-loop/index.js";
import { afterHostTurn, hasImmediate, now } from "../channel/index.js";

/** An answer takes two trips through the host. */
const SHORTEST_SPIN_MS = 0.2;

export class Poller {
  private readonly spin = new SpinPolicy(SHORTEST_SPIN_MS);
  /** When to stop waiting for an answer; 0 while none is awaited. */
  private spinEnd = 0;
  private isTurning = false;

  /** A batch has been sent, at `time`. */
  sent(time: number): void {
    // In a browser the turns cost as much as they save.
    if (this.spinEnd !== 0 || !hasImmediate) return;
    // Not every batch gets an answer, so the time since the last one stands for the wait.
    this.spin.endSleep(time);
    const length = this.spin.beginWait(time);
    if (length === 0) return;
    this.spinEnd = time + length;
    if (!this.isTurning) afterHostTurn(this.turn);
    this.isTurning = true;
  }

  received(): void {
    if (this.spinEnd !== 0) this.spin.countHit();
    this.spinEnd = 0;
  }

  private readonly turn = (): void => {
    if (this.spinEnd !== 0 && now() >= this.spinEnd) {
      this.spin.countMiss(this.spinEnd);
      this.spinEnd = 0;
    }
    this.isTurning = this.spinEnd !== 0;
    if (this.isTurning) afterHostTurn(this.turn);
  };
}
