// A parent that closes nothing. It prints what it has waited for, and must then exit by itself.
import { bindClient, createEndpoints, Signals, Socket } from "zirconia";
import { startPool, startWorker } from "zirconia/worker";
import { Jobs, Plain } from "../gen/test.worker.js";
import { HOSTS } from "./hosts.js";

const [host, scenario, log] = process.argv.slice(2);
const source = HOSTS[host](new URL("./jobs.js", import.meta.url));
const pauseHere = () => new Promise((resolve) => setTimeout(resolve, 20));

async function waitOnEverything() {
  const jobs = startWorker(Jobs, source, { args: { log } });
  process.on("beforeExit", () => console.log("ran dry"));
  jobs.$.on("onNote", () => {});
  jobs.$.closed.then(() => console.log("closed"));
  await jobs.run({ action: "pause", value: 60 });
  console.log("call");

  const { clientEnd, serverEnd } = createEndpoints(Plain);
  await jobs.open({ server: serverEnd });
  await pauseHere();
  console.log((await bindClient(Plain, clientEnd).echo({ text: "passed end" })).text);

  const [ours, socket] = Socket.create();
  await jobs.greet({ socket });
  await ours.wait(Signals.READABLE);
  console.log("socket");

  await jobs.run({ action: "tick", value: 0 });
  jobs.post({ action: "pause", value: 70 });
}

async function usePool() {
  const pool = startPool(Jobs, source, { size: 1, args: { log } });
  pool.$.on("onNote", () => {});
  await Promise.all(["pause", "tick", "pause"].map((action) => pool.run({ action, value: 30 })));
  console.log("calls");
  pool.post({ action: "pause", value: 40 });
  pool.post({ action: "pause", value: 50 });
}

async function dieWhileChildSpins() {
  const jobs = startWorker(Jobs, source);
  console.log((await jobs.run({ action: "pid", value: 0 })).text);
  jobs.$.once("onNote", () => setTimeout(() => process.kill(process.pid, "SIGKILL"), 20));
  await jobs.run({ action: "spin", value: 0 });
}

async function crashWhileIdle() {
  const jobs = startWorker(Jobs, source);
  jobs.post({ action: "crash", value: 0 });
}

await { waitOnEverything, usePool, dieWhileChildSpins, crashWhileIdle }[scenario]();
