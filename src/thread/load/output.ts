// Node passes a worker's output through its parents' event loops, where it stalls if one blocks and is lost in a kill.
import type { Writable } from "node:stream";

const RETRY_MS = 1;
let sleepCell: Int32Array | undefined;

/** Writes all of `data` to a file descriptor before it returns. Output that nobody reads any more is dropped. */
export function writeNow(fd: number, data: string | Uint8Array): void {
  const buffer = typeof data === "string" ? Buffer.from(data) : data;
  for (let written = 0; written < buffer.length; ) {
    try {
      written += process.getBuiltinModule("node:fs").writeSync(fd, buffer, written);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return;
      sleepCell ??= new Int32Array(new SharedArrayBuffer(4));
      Atomics.wait(sleepCell, 0, 0, RETRY_MS);
    }
  }
}

/** Makes this worker's stdout and stderr, and so its console, write straight to the process's. */
export function writeOutputDirectly(): void {
  redirect(process.stdout, 1);
  redirect(process.stderr, 2);
}

function redirect(stream: Writable, fd: number): void {
  // A worker's streams have no `_write` of their own: the default one calls this.
  stream._writev = (chunks, done): void => {
    for (const { chunk, encoding } of chunks)
      writeNow(fd, typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk);
    done();
  };
}
