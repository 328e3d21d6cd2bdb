// What only a process of its own can show: when it exits, and what it prints. process.slow.test.ts has the rarer cases.
import { expect, test } from "vitest";
import { moduleOf, runWithLab } from "./programs.js";

test("calls in flight keep the process alive, and an open but idle connection does not", async () => {
  const { stdout } = await runWithLab(`
    const client = bindClient(Lab, startLab());
    process.on("beforeExit", () => console.log("before exit"));
    const call = () => client.announce({ text: "" }).then(() => console.log("answered"));
    call().then(() => setTimeout(call, 30));`);
  expect(stdout).toBe("answered\nanswered\nbefore exit\n");
});

test("a worker that an unref'd timer woke keeps the process alive, and one that is blocked for good does not", async () => {
  const { stdout, stderr } = await runWithLab(`
    spawn(${moduleOf("([end]) => end.channel.waitSync(1)")}, { handles: [serverEnd] });
    const flag = new Int32Array(new SharedArrayBuffer(4));
    spawn(${moduleOf(`([end], flag) => {
      end.wait(1);
      process.once("beforeExit", () => setTimeout(() => {
        setTimeout(() => console.log("late"), 100);
        Atomics.store(flag, 0, 1);
      }, 1).unref());
    }`)}, { handles: [Channel.create()[0]], args: flag });
    while (Atomics.load(flag, 0) === 0) await delay(5);`);
  expect({ stdout, stderr }).toEqual({ stdout: "late\n", stderr: "" });
});

test("calls that nothing can read fail on every thread, but not a call that is only waiting behind one", async () => {
  const { stdout, stderr, code } = await runWithLab(`
    const client = bindClient(Lab, startLab());
    const unbound = () => createEndpoints(Lab).clientEnd;
    const show = (call) => call.then(({ text }) => console.log(text), (error) => console.log(error.reason, error.message));
    await show(bindClient(Lab, unbound()).echo({ text: "" }));
    await show(client.run({ script: "tryCall", handles: [unbound().channel] }));
    show(client.run({ script: "tryBlockingCall", handles: [unbound().channel] }));
    await delay(20);
    await show(client.echo({ text: "behind" }));`);
  const deadlock = expect.stringMatching(/^DEADLOCK .*Lab\.Echo/);
  expect({ lines: stdout.split("\n"), stderr, code }).toEqual({
    lines: [deadlock, deadlock, deadlock, "behind", ""],
    stderr: "",
    code: 0,
  });
});

test("a blocking call that a handler holds fails, stall listeners get their turn, and held calls are named", async () => {
  const { stdout, stderr, code } = await runWithLab(`
    const client = bindClient(Lab, startLab());
    const entered = new Promise((enter) => new Binding(Lab, { echo: () => new Promise(() => enter()) }).bind(serverEnd));
    const blocked = client.run({ script: "tryBlockingCall", handles: [clientEnd.channel] });
    await entered;
    const behind = client.echo({ text: "behind" });
    console.log((await blocked).text, (await behind).text);
    client.run({ script: "never", handles: [] });
    let stalls = 0;
    onStall(() => (console.log("stall"), ++stalls < 2));`);
  expect(stdout).toMatch(/^DEADLOCK .*Lab\.Echo.* behind\nstall\nstall\n$/);
  expect(stderr.match(/Lab\.Run/g)).toHaveLength(1);
  expect(code).toBe(0);
});

test("a hold outlasts an unref'd timer, and a background worker reads its messages but holds nothing up", async () => {
  const { stdout, stderr } = await runWithLab(`
    spawnModule(workers("background.js"), { handles: [serverEnd] }, "");
    const client = bindClient(Lab, clientEnd);
    joinThreads().keepAlive.hold();
    console.log((await client.echo({ text: "held" })).text);
    joinThreads().keepAlive.release();
    await client.announce({ text: "" });
    for (let count = 0; count < 2000; count++) client.connect({ request: createEndpoints(Lab).serverEnd });`);
  expect({ stdout, stderr }).toEqual({ stdout: "held\n2000 read\n", stderr: "" });
});

test("output, and an error that nobody asks for, appear while the parent blocks", async () => {
  const { stdout, stderr } = await runWithLab(`
    const module = ${moduleOf("function noisy() { console.log('é'.repeat(200000)); console.error('warning'); null.x }")};
    spawn(module, { handles: [serverEnd], name: "noisy one" });
    clientEnd.channel.waitSync(Signals.PEER_CLOSED);
    process.exit();`);
  expect(stdout).toBe(`${"é".repeat(200000)}\n`);
  expect(stderr).toMatch(/^warning\nThread "noisy one" failed: TypeError.*\n +at noisy/);
});

test("a worker that a preloaded module ends is the cause of a blocking call's error", async () => {
  const { stdout } = await runWithLab(
    `try { bindSyncClient(Lab, startLab()).echo({ text: "" }); } catch (error) { console.log(error.message); }`,
    ["--require", "./test/thread/workers/main-only.cjs"],
  );
  expect(stdout).toMatch(/thread "lab.js" failed to load.*only for the main thread/);
});

test("the store of whoever first spawned is shown to nobody else", async () => {
  const { stdout } = await runWithLab(`
    const storage = new (await import("node:async_hooks")).AsyncLocalStorage();
    const end = storage.run("first caller", startLab);
    const client = bindClient(Lab, end);
    // This observer is called on the listener's own stack.
    const [near, far] = EventPair.create();
    const observer = { handle: near, changed: () => seen.add(storage.getStore()), cancelled() {} };
    const seen = new Set();
    near.object.observe(observer);
    const answered = client.run({ script: "answerSignal", handles: [far] });
    near.signalPeer(0, Signals.USER_1);
    await answered;
    console.log([...seen]);`);
  expect(stdout).toBe("[ undefined ]\n");
});
