// Runs each case in turn, and posts what came of them to the test's server.
import { bindClient, createEndpoints } from "zirconia";
import { startPool, startWorker, startWorkerSync } from "zirconia/worker";
import { Jobs, Plain } from "../../worker/gen/test.worker.js";

const jobsWorker = () => new Worker(new URL("./workers/jobs.ts", import.meta.url), { type: "module" });
const late = () => new Worker(new URL("./workers/late.ts", import.meta.url), { type: "module" });
const rejects = () => new Worker(new URL("./workers/late.ts", import.meta.url), { type: "module", name: "reject" });
const throws = () =>
  new Worker(new URL("./workers/never-serves.ts", import.meta.url), { type: "module", name: "throw" });
const closes = () =>
  new Worker(new URL("./workers/never-serves.ts", import.meta.url), { type: "module", name: "close" });

const run = (client, action, value = 0, options = undefined) => client.run({ action, value }, options);
const nextNote = (client) => new Promise((resolve) => client.$.once("onNote", resolve));

async function firstCall(source, action = "echo", options = {}) {
  await using jobs = startWorker(Jobs, source, options);
  return (await run(jobs, action, 1)).text;
}

const args = { map: new Map([["key", "value"]]), bytes: new Uint16Array(1), big: 5n };

const cases = {
  sharedMemory: () => typeof SharedArrayBuffer,
  call: () => firstCall(jobsWorker),
  args: () => firstCall(jobsWorker, "args", { args }),
  topLevelAwait: () => firstCall(late, "args", { args }),
  async large() {
    await using jobs = startWorker(Jobs, jobsWorker);
    const { data } = await jobs.reverse({ data: new Uint8Array(5_000_000).fill(3, 0, 1) });
    return `${data.length} ${data.at(-1)}`;
  },
  async handlerError() {
    const { cause } = await firstCall(jobsWorker, "throw").catch((error) => error);
    return `${cause instanceof RangeError} ${cause.value} ${cause.cause.message}`;
  },
  async cancel() {
    await using pool = startPool(Jobs, jobsWorker, { size: 1 });
    const controller = new AbortController();
    nextNote(pool).then(() => controller.abort());
    const { name } = await run(pool, "wait", 0, { signal: controller.signal }).catch((error) => error);
    return `${name} ${(await run(pool, "aborts")).text}`;
  },
  async passedEnd() {
    await using jobs = startWorker(Jobs, jobsWorker);
    const { clientEnd, serverEnd } = createEndpoints(Plain);
    jobs.open({ server: serverEnd });
    using plain = bindClient(Plain, clientEnd);
    return (await plain.echo({ text: "passed" })).text;
  },
  async close() {
    const lines = [];
    const worker = jobsWorker();
    worker.addEventListener("message", ({ data }) => {
      const isOfLink = typeof data === "string" ? data.startsWith("zirconia.link ") : data[0] === "zirconia.link";
      if (!isOfLink) lines.push(data);
    });
    const jobs = startWorker(Jobs, () => worker);
    jobs.post({ action: "pause", value: 50 });
    await jobs.$.close();
    return lines.join();
  },
  async terminate() {
    const worker = jobsWorker();
    await using jobs = startWorker(Jobs, () => worker);
    nextNote(jobs).then(() => worker.terminate());
    return await run(jobs, "wait");
  },
  async terminateUnseen() {
    const worker = jobsWorker();
    await using jobs = startWorker(Jobs, () => worker);
    nextNote(jobs).then(() => Worker.prototype.terminate.call(worker));
    return await run(jobs, "wait");
  },
  async terminateAtOnce() {
    const worker = jobsWorker();
    await using jobs = startWorker(Jobs, () => worker);
    const call = run(jobs, "echo");
    worker.terminate();
    return await call;
  },
  selfClose: () => firstCall(jobsWorker, "exit"),
  uncaughtError: () => firstCall(jobsWorker, "crash"),
  async replaced() {
    await using pool = startPool(Jobs, jobsWorker, { size: 1, killOnAbort: true });
    const controller = new AbortController();
    nextNote(pool).then(() => controller.abort());
    const calls = [run(pool, "crash"), run(pool, "spin", 0, { signal: controller.signal }), run(pool, "echo")];
    return (await Promise.allSettled(calls)).map(({ status }) => status).join();
  },
  missing: () => firstCall(() => new Worker("/missing.js", { type: "module" })),
  throwsAtLoad: () => firstCall(throws),
  throwsAfterAwait: () => firstCall(rejects),
  closesAtLoad: () => firstCall(closes, "echo", { startTimeout: 300 }),
  async otherProtocol() {
    await using plain = startWorker(Plain, jobsWorker);
    return await plain.echo({ text: "" });
  },
  url: () => firstCall("./worker.js"),
  sync: () => startWorkerSync(Jobs, jobsWorker as never),
};

const results = {};
for (const [name, action] of Object.entries(cases)) {
  const timeout = new Promise((resolve) => setTimeout(resolve, 40_000, "it hung"));
  results[name] = await Promise.race([(async () => action())().catch((error) => `threw: ${error.message}`), timeout]);
}
await fetch("/results", { method: "POST", body: JSON.stringify(results) });
