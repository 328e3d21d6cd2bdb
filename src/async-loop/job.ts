import { type AsyncContext, captureContext } from "./async-context.js";

/** Something that a loop can run. */
export abstract class Job {
  /** Links the job into its loop's ready queue. */
  nextJob: Job | null = null;
  isQueued = false;
  /** Where the job was made. It runs there, and so never sees the AsyncLocalStorage of whoever woke its loop. */
  readonly asyncContext: AsyncContext | undefined = captureContext();

  abstract run(): void;

  /** The loop has shut down, and will not run the job. */
  abstract abandon(): void;
}

/** The jobs that are ready. The queue decides which job runs next. */
export interface ReadyQueue {
  readonly isEmpty: boolean;
  push(job: Job): void;
  take(): Job | null;
}

/** First in, first out, without allocating. */
export class FifoQueue implements ReadyQueue {
  private head: Job | null = null;
  private tail: Job | null = null;

  get isEmpty(): boolean {
    return this.head === null;
  }

  push(job: Job): void {
    if (this.tail === null) this.head = job;
    else this.tail.nextJob = job;
    this.tail = job;
  }

  take(): Job | null {
    const job = this.head;
    if (job === null) return null;
    this.head = job.nextJob;
    if (this.head === null) this.tail = null;
    job.nextJob = null;
    return job;
  }
}
