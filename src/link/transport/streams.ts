// Byte pipes over the streams of Node and of the web.
import type { ByteListener, BytePipe } from "./byte-stream.js";
import { type Emitter, listen } from "./transport.js";

/** The part of a Node stream.Readable that a link uses. */
export interface NodeReadable extends Emitter {
  /** Frees the stream. */
  destroy(): unknown;
}

/** The part of a Node stream.Writable that a link uses. */
export interface NodeWritable extends Emitter {
  /** Writes a chunk, and calls back once it has left. */
  write(chunk: Uint8Array, done: () => void): unknown;
  /** Ends the stream, and calls back once all has left. */
  end(done: () => void): unknown;
}

/** The part of a web ReadableStream that a link uses. */
export interface WebReadable {
  /** Locks the stream to a reader. */
  getReader(): { read(): Promise<{ done: boolean; value?: unknown }>; cancel(): Promise<void> };
}

/** The part of a web WritableStream that a link uses. */
export interface WebWritable {
  /** Locks the stream to a writer. */
  getWriter(): { write(chunk: Uint8Array): Promise<void>; close(): Promise<void> };
}

/** Two streams of bytes, of Node or of the web. */
export interface StreamPair {
  /** What the other side writes. */
  readonly readable: NodeReadable | WebReadable;
  /** What the other side reads. */
  readonly writable: NodeWritable | WebWritable;
}

const ENDED = "the link's stream ended";
const FAILED = "the link's stream failed";

function ignore(): void {
  // The link has ended or is about to, and knows why.
}

export function openStreams({ readable, writable }: StreamPair, listener: ByteListener): BytePipe {
  const stopReading = "getReader" in readable ? readWeb(readable, listener) : readNode(readable, listener);
  if ("getWriter" in writable) {
    const writer = writable.getWriter();
    const failed = (error: unknown): void => listener.ended(FAILED, error);
    return {
      write: (chunk, isLent, done) => void writer.write(isLent ? chunk.slice() : chunk).then(done, failed),
      close: (): void => {
        writer.close().catch(ignore);
        stopReading();
      },
    };
  }
  // The listener stays for good, since a write that is under way can fail after the link has closed.
  writable.on("error", (error) => {
    // A broken pipe means that the other side has gone. What it wrote before is still to be read, and then the end.
    if (error?.code !== "EPIPE") listener.ended(FAILED, error);
  });
  return {
    write: (chunk, isLent, done) => void writable.write(isLent ? chunk.slice() : chunk, done),
    close: (): void => {
      // Destroying a duplex stream at once would drop what has yet to be written.
      const isDuplex = Object.is(readable, writable);
      writable.end(isDuplex ? stopReading : ignore);
      if (!isDuplex) stopReading();
    },
  };
}

function readNode(readable: NodeReadable, listener: ByteListener): () => void {
  const ended = (): void => listener.ended(ENDED);
  const { destroyed, readableEnded } = readable as { destroyed?: boolean; readableEnded?: boolean };
  if (destroyed || readableEnded) Promise.resolve().then(ended);
  readable.on("error", (error) => listener.ended(FAILED, error));
  const stop = listen(readable, { data: (chunk) => listener.data(chunk), end: ended, close: ended });
  // A listener does not start a stream that was paused.
  (readable as { resume?(): void }).resume?.();
  return () => {
    stop();
    readable.destroy();
  };
}

function readWeb(readable: WebReadable, listener: ByteListener): () => void {
  const reader = readable.getReader();
  const readAll = async (): Promise<void> => {
    for (let step = await reader.read(); !step.done; step = await reader.read()) listener.data(step.value);
  };
  readAll().then(
    () => listener.ended(ENDED),
    (error: unknown) => listener.ended(FAILED, error),
  );
  return () => void reader.cancel().catch(ignore);
}
