import { fork, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import { describe, expect, onTestFinished, test } from "vitest";
import { bindClient, ClientEnd } from "zirconia";
import { bytes, own } from "../channel/support.js";
import { compiled } from "../support/programs.js";
import { BigPeer } from "./gen/test.link.js";
import { nextMessage, open } from "./support.js";

const CHILD = fileURLToPath(compiled(new URL("./child.ts", import.meta.url)));
const STARTERS = {
  Worker: (path: string) => new Worker(path),
  fork: (path: string) => fork(path, { silent: true }),
  stdio: (path: string) => spawn(process.execPath, [path]),
};

function connect(host) {
  const kill = () => (host.terminate ? host.terminate() : host.kill("SIGKILL"));
  onTestFinished(() => void kill());
  const link = open(host);
  return { host, kill, link, client: own(bindClient(BigPeer, new ClientEnd(link.channel))) };
}

describe.each(Object.entries(STARTERS))("%s", (name, start) => {
  test("serves calls of any size, and exits by itself once the client closes", async () => {
    const { host, client } = connect(start(CHILD));
    const data = Buffer.alloc(3_000_001, "xyz");
    expect(data.equals((await client.echo({ data })).data)).toBe(true);
    client.$.close();
    expect((await once(host, "exit"))[0]).toBe(0);
  });

  test("small and large calls that are made together arrive whole and in order", async () => {
    const { client } = connect(start(CHILD));
    await client.echo({ data: bytes() });
    const sent = [1, 400_000, 2, 60_000, 60_001, 3, 150_000].map((length) => Buffer.alloc(length, `${length} `));
    const received = [];
    await Promise.all(sent.map(async (data) => received.push((await client.echo({ data })).data)));
    expect(received.map((data, index) => sent[index].equals(data))).toEqual(sent.map(() => true));
  });

  test("an exit fails the pending call, with its code", async () => {
    await expect(connect(start(CHILD)).client.fail({ how: "exit" })).rejects.toThrow("exited with code 7");
  });

  test("a failure to load fails the pending call", async () => {
    const call = connect(start(`${CHILD}.missing.js`)).client.echo({ data: bytes() });
    await expect(call).rejects.toThrow(name === "Worker" ? "Cannot find module" : "exited with code 1");
  });

  test("an event leaves a handler that never yields, and a kill fails the pending call", async () => {
    const { kill, link, client } = connect(start(CHILD));
    client.spin();
    const call = client.hang();
    await new Promise((resolve) => client.$.once("onTick", resolve));
    kill();
    await expect(call).rejects.toThrow(name === "Worker" ? "exited with code 1" : "killed by SIGKILL");
    expect(await link.closed).toBeInstanceOf(Error);
  });
});

test("a worker's uncaught error is the cause", async () => {
  const call = connect(STARTERS.Worker(CHILD)).client.fail({ how: "crash" });
  await expect(call).rejects.toMatchObject({ cause: { message: "out of the blue" } });
});

test.each([
  ["fork", (child) => [child, "message"]],
  ["stdio", (child) => [child.stdout, "data"]],
])("SIGKILL in the middle of a message over %s", async (name, source) => {
  const { host, kill, client } = connect(STARTERS[name](CHILD));
  await client.echo({ data: bytes() });
  const [emitter, event] = source(host);
  let received = 0;
  emitter.on(event, ({ length }) => {
    received += length;
    if (received > 500_000) kill();
  });
  await expect(client.echo({ data: new Uint8Array(12_000_000) })).rejects.toThrow(/SIGKILL in the middle of a message/);
});

test("a command that does not exist fails the pending call", async () => {
  await expect(connect(spawn("zirconia-no-such-command")).client.echo({ data: bytes() })).rejects.toThrow("ENOENT");
});

test("a child that prints to the link's stream is named as the cause", async () => {
  const child = spawn(process.execPath, ["-e", 'console.log("hi"); process.stdin.resume()']);
  await expect(connect(child).client.echo({ data: bytes() })).rejects.toThrow(
    'wrote "hi\\n" where a record should begin',
  );
});

test("a large message arrives although its sender closes the link at once", async () => {
  const child = STARTERS.fork(CHILD.replace(/child\.js$/, "last-words.js"));
  const [vmo] = (await nextMessage(open(child).channel)).handles;
  expect(Buffer.alloc(2_000_000, 7).equals(own(vmo).read())).toBe(true);
});

test("a child ends when its parent disconnects", async () => {
  const { host, client } = connect(STARTERS.fork(CHILD));
  await client.echo({ data: bytes() });
  host.disconnect();
  expect((await once(host, "exit"))[0]).toBe(0);
});
