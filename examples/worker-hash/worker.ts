import { createHash } from "node:crypto";
import { serve } from "zirconia/worker";
import { Hasher } from "./gen/examples.hash.js";

const CHUNK_BYTES = 2 << 20;

serve(Hasher, {
  hash({ data }, { signal, events }) {
    const hash = createHash("sha256");
    for (let start = 0; start < data.length; start += CHUNK_BYTES) {
      // On a thread, the signal is up to date even in a loop that never awaits.
      signal.throwIfAborted();
      const end = Math.min(data.length, start + CHUNK_BYTES);
      hash.update(data.subarray(start, end));
      events.onProgress({ done: end / data.length });
    }
    return { digest: hash.digest("hex") };
  },
});
