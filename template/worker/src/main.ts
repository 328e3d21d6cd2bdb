import { startWorker } from "zirconia/worker";
import { Jobs } from "../gen/example.jobs.js";

// With startPool in place of startWorker, each call runs on the first free one of several workers.
await using jobs = startWorker(Jobs, new URL("./worker.ts", import.meta.url));

const { digest } = await jobs.hash({ algorithm: "sha256", data: new Uint8Array(5_000_000) });
console.log(`The digest of 5 MB of zeros is ${digest}`);
