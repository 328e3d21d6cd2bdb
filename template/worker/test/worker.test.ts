import assert from "node:assert/strict";
import { after, test } from "node:test";
import { startWorker } from "zirconia/worker";
import { Jobs } from "../gen/example.jobs.js";

const jobs = startWorker(Jobs, new URL("../src/worker.ts", import.meta.url));
after(() => jobs.$.close());

const data = new TextEncoder().encode("abc");

test("the worker hashes bytes", async () => {
  assert.deepEqual(await jobs.hash({ algorithm: "md5", data }), { digest: "900150983cd24fb0d6963f7d28e17f72" });
});

test("an error in the worker fails the call", async () => {
  await assert.rejects(jobs.hash({ algorithm: "unknown", data }), { reason: "HANDLER_FAILURE" });
});
