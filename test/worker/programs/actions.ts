// The server that the tests run on every host, browsers included.
import { Binding } from "zirconia";
import { Plain } from "../gen/test.worker.js";

/** An unref'd timer gives Node no reason to stay. */
const pause = (delay) => new Promise((resolve) => setTimeout(resolve, delay).unref?.());

export function makeJobs(args = undefined, log = (_line) => {}, startNested = undefined) {
  const worker = String(Math.random());
  const gates = [];
  let aborts = 0;
  const actions = {
    echo: (value) => value,
    args: () => `${args.map.get("key")} ${args.bytes.constructor.name} ${args.big}`,
    note: (value, { events }) => events.onNote({ text: String(value) }),
    async pause(value) {
      await pause(value);
      log(`paused ${value}`);
    },
    async pauseUnlessAborted(value, { connectionSignal }) {
      await pause(value);
      log(connectionSignal.aborted ? "aborted" : `paused ${value}`);
    },
    throw(value) {
      throw Object.assign(new RangeError("too big", { cause: new Error("inner") }), { value });
    },
    crash: () =>
      new Promise(() =>
        setTimeout(() => {
          throw new TypeError("boom");
        }),
      ),
    exit: (code) => (globalThis.process ? process.exit(code) : new Promise(() => close())),
    sigkill: () => process.kill(process.pid, "SIGKILL"),
    pid: () => process.pid,
    fillHeap() {
      // With small arrays, Node 24 aborts the whole process.
      for (const kept = []; ; ) kept.push(new Array(100_000).fill(0));
    },
    print: (value) => console.log(`printed ${value}`),
    tick: (_, { events }) => void setInterval(() => events.onNote({ text: "tick" }), 5),
    spin(_, { events }) {
      events.onNote({ text: "spinning" });
      for (;;);
    },
    /** Ends once it is aborted. */
    async wait(_, { signal, events }) {
      events.onNote({ text: "waiting" });
      await new Promise((resolve) => signal.addEventListener("abort", resolve));
      aborts++;
    },
    /** Counts the call in shared memory. Call 600 exits, and call 1200 ends only after call 1201 has. */
    tally(index) {
      const { runs } = args;
      if (index === 1200) Atomics.wait(runs, 1201, 0);
      Atomics.add(runs, index, 1);
      Atomics.notify(runs, index);
      return index === 600 ? process.exit() : index;
    },
    aborts: () => aborts,
    async nest(value) {
      const nested = startNested();
      return (await nested.run({ action: "echo", value }).finally(() => nested.$.close())).text;
    },
    /** Ends once `value` calls of it are running on this worker. */
    meet: (value) =>
      new Promise((resolve) => {
        if (gates.push(resolve) === value) for (const open of gates.splice(0)) open(value);
      }),
    close: (epitaph, { close }) => close(epitaph),
  };
  return {
    run: async ({ action, value }, context) => ({ worker, text: String(await actions[action](value, context)) }),
    post: ({ action, value }, context) => actions[action](value, context),
    reverse: ({ data }) => ({ data: data.reverse() }),
    open: ({ server }) => void new Binding(Plain, { echo: (request) => sleep().then(() => request) }).bind(server),
    greet({ socket }) {
      sleep().then(() => {
        socket.write(Uint8Array.of(7));
        socket.close();
      });
    },
    [Symbol.asyncDispose]: async () => log("disposed"),
  };
}

const sleep = () => new Promise((resolve) => setTimeout(resolve, 50));
