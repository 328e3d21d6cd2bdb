// Hashes large buffers on another thread, with progress and cancellation.
import { startWorker } from "zirconia/worker";
import { Hasher } from "./gen/examples.hash.js";

await using hasher = startWorker(Hasher, new URL("./worker.js", import.meta.url));

const showProgress = ({ done }: { done: number }): void => console.log(`${Math.round(done * 100)}%`);
hasher.$.on("onProgress", showProgress);
const { digest } = await hasher.hash({ data: new Uint8Array(8 << 20).fill(1) });
console.log(`SHA-256: ${digest}`);
hasher.$.off("onProgress", showProgress);

// The second call is cancelled as soon as it reports progress. It rejects at once, and its handler stops.
const controller = new AbortController();
hasher.$.once("onProgress", () => controller.abort());
try {
  await hasher.hash({ data: new Uint8Array(64 << 20) }, { signal: controller.signal });
} catch (error) {
  if (!controller.signal.aborted) throw error;
  console.log(`Cancelled: ${(error as Error).name}`);
}
