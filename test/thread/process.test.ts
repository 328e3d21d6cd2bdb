// What only a process of its own can show: when it exits, and what it prints.
import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { inline, LAB } from "./support.js";

const cwd = fileURLToPath(new URL("../..", import.meta.url));
const node = (...args: string[]) =>
  promisify(execFile)(process.execPath, ["--conditions=zirconia-source", "--import=tsx", ...args], {
    cwd,
    timeout: 50_000,
  });

const PRELUDE = `
  import { bindClient, Channel, createEndpoints, Signals } from "zirconia";
  import { spawn } from "zirconia/thread";
  import { Lab } from "./test/thread/gen/test.lab.js";
  const { clientEnd, serverEnd } = createEndpoints(Lab);`;
const run = (source: string) => node("--input-type=module", "-e", PRELUDE + source);
const quoted = (source: string) => JSON.stringify(inline(source));

test("calls in flight keep the process alive, and an open but idle connection does not", async () => {
  const { stdout } = await run(`
    spawn("${LAB}", { handles: [serverEnd] });
    const client = bindClient(Lab, clientEnd);
    process.on("beforeExit", () => console.log("before exit"));
    const call = () => client.announce({ text: "" }).then(() => console.log("answered"));
    call().then(() => setTimeout(call, 200));`);
  expect(stdout).toBe("answered\nanswered\nbefore exit\n");
});

test("a worker's timer keeps the process alive, and a worker that is blocked for good does not", async () => {
  const { stdout } = await run(`
    spawn(${quoted("([end]) => end.channel.waitSync(1)")}, { handles: [serverEnd] });
    spawn(${quoted("() => void setTimeout(() => console.log('late'), 300)")});`);
  expect(stdout).toBe("late\n");
});

test("output, and an error that nobody asks for, appear while the parent blocks", async () => {
  const { stdout, stderr } = await run(`
    const module = ${quoted("function noisy() { console.log('é'.repeat(200000)); console.error('warning'); null.x }")};
    spawn(module, { handles: [serverEnd], name: "noisy one" });
    clientEnd.channel.waitSync(Signals.PEER_CLOSED);
    process.exit();`);
  expect(stdout).toBe(`${"é".repeat(200000)}\n`);
  expect(stderr).toMatch(/^warning\nThread "noisy one" failed: TypeError.*\n +at noisy/);
});

test("the worker pool example", async () => {
  expect((await node("examples/worker-pool/main.ts")).stdout.split("\n")).toEqual([
    "Blocking: 78498 primes below 1000000",
    "Asynchronous: 25 primes below 100",
    "Asynchronous: 1229 primes below 10000",
    "The pool has returned",
    "",
  ]);
});
