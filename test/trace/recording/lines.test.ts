import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import {
  Binding,
  bindClient,
  bindSyncClient,
  Channel,
  ClientEnd,
  createEndpoints,
  Rights,
  ServerEnd,
  Status,
  ZxEvent,
} from "zirconia";
import { actAs, methodTable, tap } from "../../../src/binding/index.js";
import { Packet } from "../../../src/channel/index.js";
import { openLink } from "../../../src/link/index.js";
import { encodeMessage, writeLargeFrame } from "../../../src/wire/index.js";
import { tempFolder } from "../../files/temp-folder.js";
import { Jobs, Vault } from "../gen/test.trace.js";
import { connectJobs, connectVault, HOSTILE, JOB, readPage, vaultServer } from "../support.js";
import { traced, turn, written } from "./traced.js";

function rawMessage({ ordinal }: { ordinal: bigint }, codec?, value?) {
  const packet = encodeMessage(0, Number(ordinal & 0xffffffffn), Number(ordinal >> 32n), false, codec, value);
  return packet.bytes.slice(0, packet.length);
}

describe("lines", () => {
  test("tell of requests, replies, events, epitaphs and closes", async () => {
    const { lines } = traced();
    using vault = connectVault();
    vault.client.tell({ text: "news" });
    await vault.client.count({ mood: 1 });
    vault.client.ping();
    vault.binding.close(Status.ACCESS_DENIED);
    await vault.client.$.closed;
    const [up, down] = ["main:client → main:server test.trace/Vault", "main:server → main:client test.trace/Vault"];
    expect(lines()).toEqual([
      `request ${up}.Tell { text: "news" } (channel#N)`,
      `request ${up}.Count { mood: CALM } (channel#N, txid 1)`,
      `event ${down}.OnNews { text: "news" } (channel#N)`,
      `reply ${down}.Count { response: { total: 18446744073709551615 } } (channel#N, txid 1, after N ms)`,
      `request ${up}.Ping (channel#N)`,
      `epitaph ${down} ACCESS_DENIED (channel#N)`,
      `close ${down} the server has closed (channel#N)`,
    ]);
  });

  test("give each reply the latency of its own request", async () => {
    traced();
    using vault = connectVault({ say: ({ text }) => sleep(text === "slow" ? 5 : 0, { text }) });
    await Promise.all([vault.client.say({ text: "slow" }), vault.client.say({ text: "fast" })]);
    for (const text of ["slow", "fast"]) {
      const [request, reply] = written.filter((line) => line.includes(text));
      const latency = Number(/after ([\d.]+) ms/.exec(reply)?.[1]);
      expect(latency).toBeCloseTo(Number.parseFloat(reply) - Number.parseFloat(request), 2);
    }
  });

  test("show a pipelined call at once, and again when its receiver is known", () => {
    const { lines } = traced();
    const { clientEnd, serverEnd } = createEndpoints(Vault);
    using client = actAs("app", () => bindSyncClient(Vault, clientEnd));
    client.ping();
    expect(lines()).toEqual(["queued app → ? test.trace/Vault.Ping (channel#N)"]);
    using _binding = actAs("vault", () => new Binding(Vault, vaultServer).bind(serverEnd));
    client.say({ text: "a" });
    client.say({ text: "b" });
    expect(lines().map((line) => line.replace(/ \(.*/, ""))).toEqual([
      "queued app → ? test.trace/Vault.Ping",
      'queued app → vault test.trace/Vault.Say { text: "a" }',
      "request app → vault test.trace/Vault.Ping",
      'request app → vault test.trace/Vault.Say { text: "a" }',
      'reply vault → app test.trace/Vault.Say { text: "a" }',
      'request app → vault test.trace/Vault.Say { text: "b" }',
      'reply vault → app test.trace/Vault.Say { text: "b" }',
    ]);
  });

  test("point at the first bad byte of a malformed message", async () => {
    const { lines } = traced();
    const [raw, served] = Channel.create();
    using _raw = raw;
    new Binding(Vault, vaultServer).bind(new ServerEnd(served));
    const { tell } = Vault.methods;
    raw.write(rawMessage(tell, tell.request, { text: "abc" }).with(33, 0xff));
    await turn();
    expect(lines()).toEqual([
      expect.stringMatching(/^raw main:client → main:server test.trace\/Vault 40 bytes 0000000002000001/),
      expect.stringMatching(/^malformed .*Vault.Tell 40 bytes text: the string is not valid UTF-8 \(at byte 33\)/),
      expect.stringMatching(/^close main:server → .* DECODE_FAILURE: /),
    ]);
  });

  test("tell of ends that close unbound, and of messages that do not arrive", async () => {
    const { lines } = traced();
    const [first, second] = [createEndpoints(Vault), createEndpoints(Vault)];
    const clients = [first, second].map(({ clientEnd }) => bindClient(Vault, clientEnd));
    first.serverEnd.close(Status.NOT_FOUND);
    second.serverEnd.close();
    clients[1].ping();
    await turn();
    expect(lines()).toEqual([
      "epitaph main:server → main:client test.trace/Vault NOT_FOUND (channel#N)",
      "request main → ? test.trace/Vault.Ping not delivered: the peer has closed (channel#N)",
      "close ? → main test.trace/Vault the server end was closed unbound (channel#N)",
    ]);
  });

  test("tell of a write that a full queue refuses, which still throws", () => {
    const { lines } = traced();
    const [near, far] = Channel.create({ queueLimit: 300 });
    using _far = far;
    using channel = near;
    channel.write(new Uint8Array(16));
    expect(() => channel.write(new Uint8Array(16))).toThrow(/queue of unread messages is full/);
    expect(lines()[2]).toMatch(/^refused main → \? .*not delivered: the peer's queue/);
  });

  test("hold nothing that a terminal would obey", () => {
    const { lines } = traced();
    using vault = actAs(HOSTILE, connectVault);
    vault.client.tell({ text: HOSTILE });
    tap.routeFailed(HOSTILE, HOSTILE, HOSTILE);
    expect(lines()).toHaveLength(2);
    for (const line of lines()) expect(line).not.toMatch(/[\p{Cc}\p{Bidi_Control}\u2028]/u);
    expect(lines()[0]).toContain("\\u001b[2J\\u009b31m\\u202eevil\\u2028\\n");
  });

  test("end when the trace is stopped, also for connections that were being traced", async () => {
    const { trace, lines } = traced();
    using vault = connectVault();
    trace.stop();
    expect(await vault.client.say({ text: "a" })).toEqual({ text: "a" });
    expect([lines(), tap]).toEqual([[], undefined]);
  });
});

test("a handle arrives as it would untraced", async () => {
  const { lines } = traced();
  const received: ZxEvent[] = [];
  using vault = connectVault({ give: ({ event }) => void received.push(event) });
  const event = ZxEvent.create();
  const { koid } = event;
  vault.client.give({ event });
  await turn();
  using arrived = received[0];
  expect([event.isValid, arrived.koid, arrived.rights]).toEqual([false, koid, Rights.TRANSFER | Rights.WAIT]);
  expect(written[0]).toContain(`{ event: event#${koid} }`);
  expect(lines()).toHaveLength(1);
});

describe("@sensitive", () => {
  const material = new TextEncoder().encode("topsecret");
  const login = { user: "ann", password: "hunter22", keys: [{ material }], extra: { pin: 0x5a5a, tries: 3 } };
  const leaks = (detail) => /hunter22|topsecret|ZZ|23130/.test(atob(detail.bytes) + JSON.stringify(detail.fields));

  test("values and their bytes are in neither line nor page, and still arrive", async () => {
    const out = tempFolder()("trace.html");
    const { trace, lines } = traced({ out, print: true });
    const logIn = vi.fn();
    using vault = connectVault({ logIn });
    vault.client.logIn(login);
    await turn();
    trace.stop();
    expect(logIn.mock.calls[0][0]).toEqual(login);
    expect(lines()[0]).toContain(
      '{ user: "ann", password: <sensitive>, keys: [<sensitive>], extra: { pin: <sensitive>, tries: 3 } }',
    );
    const [{ detail }] = readPage(out).events;
    expect(atob(detail.bytes)).toContain("ann");
    expect(leaks(detail)).toBe(false);
  });

  test.each([7, 24])("a message with a bad byte %i keeps its whole body back", async (offset) => {
    const out = tempFolder()("trace.html");
    const { trace } = traced({ out });
    const [raw, served] = Channel.create();
    using _raw = raw;
    new Binding(Vault, vaultServer).bind(new ServerEnd(served));
    raw.write(rawMessage(Vault.methods.logIn, Vault.methods.logIn.request, login).with(offset, 9));
    await turn();
    trace.stop();
    const { events, details } = readPage(out);
    expect(events.map(({ kind }) => kind)).toEqual(["malformed", "close"]);
    expect(details.map(JSON.parse).filter((detail) => detail.bytes && leaks(detail))).toEqual([]);
  });
});

describe("@extended", () => {
  const [up, down] = ["main:client → main:server test.trace/Jobs.Run", "main:server → main:client test.trace/Jobs.Run"];

  test("a large message is decoded from its VMO, and the page keeps its start without its secrets", async () => {
    const out = tempFolder()("trace.html");
    const { trace, lines } = traced({ out, print: true });
    const rows = Array.from({ length: 3000 }, () => ({ mood: 1 }));
    using jobs = connectJobs(({ data }) => ({ rows: data.length === 5 ? rows : [] }));
    const reply = await jobs.client.run({ data: new Uint8Array(5), secret: "hunter22", label: "x".repeat(3_000_000) });
    await jobs.client.run({ data: new Uint8Array(100_000).fill(1), secret: "hunter22", label: "after" });
    trace.stop();
    expect(reply).toEqual({ rows });
    expect(lines()[0]).toMatch(
      /^request .*secret: <sensitive>, label: "x{900,1000}… \} \(channel#N, txid 1, 3000064 bytes in vmo#N\)$/,
    );
    expect(lines()[1]).toMatch(
      /^reply .*\[\{ mood: CALM \}, .* … 29\d\d more\] \} \(.*72016 bytes in vmo#N, after N ms\)$/,
    );
    const [first, , third] = readPage(out).events.map(({ detail }) => detail);
    expect([first.bodySize, atob(first.bytes).length, /hunter22/.test(atob(first.bytes))]).toEqual([
      3_000_064,
      65_536,
      false,
    ]);
    expect(third.fields).toContainEqual([
      1,
      "label",
      "string",
      '"after"',
      expect.arrayContaining([[100_088, 100_093, ""]]),
    ]);
  });

  test("a large message without its VMO is malformed", async () => {
    const { lines } = traced();
    const [raw, served] = Channel.create();
    using _raw = raw;
    new Binding(Jobs, { run: () => ({ rows: [] }) }).bind(new ServerEnd(served));
    const frame = Packet.from(Uint8Array.of(...rawMessage(Jobs.methods.run).with(0, 1), ...new Uint8Array(16)));
    writeLargeFrame(frame, 70_000);
    raw.writePacket(frame);
    await turn();
    expect(lines()[1]).toMatch(/^malformed .*Jobs.Run 32 bytes the last handle is not a read-only VMO/);
  });

  test("a failed call names its method and its error, whose stack is in the page", async () => {
    const out = tempFolder()("trace.html");
    const { trace, lines } = traced({ out, print: true });
    using jobs = connectJobs(function brokenHandler() {
      throw new RangeError("out of paper", { cause: new Error("tray 2") });
    });
    await expect(jobs.client.run(JOB)).rejects.toMatchObject({ cause: { message: "out of paper" } });
    trace.stop();
    expect(lines()[1]).toMatch(
      new RegExp(`^failed ${down} HANDLER_FAILURE: .*out of paper \\(channel#N, txid 1, after N ms\\)$`),
    );
    expect(readPage(out).events[1].detail.stack).toMatch(
      /^RangeError: out of paper\n.*brokenHandler.*\nCaused by: Error: tray 2/s,
    );
  });

  test("a cancellation and its answer name the call", async () => {
    const { lines } = traced();
    using jobs = connectJobs(() => new Promise(() => {}));
    const controller = new AbortController();
    const call = jobs.client.run(JOB, { signal: controller.signal }).catch(({ reason }) => reason);
    await turn();
    controller.abort();
    expect(await call).toBe("ABORTED");
    await turn();
    expect(lines().slice(1)).toEqual([
      `cancel ${up} ABORTED (channel#N, txid 1)`,
      `cancelled ${down} (channel#N, txid 1, after N ms)`,
    ]);
  });
});

describe("why a connection ended", () => {
  test("is shown once when a handler throws", async () => {
    const { lines } = traced();
    using vault = connectVault({ say: () => Promise.reject(new Error("on purpose")) });
    vault.binding.on("error", () => {});
    await vault.client.say({ text: "" }).catch(() => {});
    expect(lines().filter((line) => line.startsWith("close"))).toEqual([
      expect.stringMatching(/^close main:server .* HANDLER_FAILURE: .*on purpose/),
    ]);
  });

  test("is shown by the peer of an end that nobody had bound", async () => {
    const { lines } = traced();
    const { clientEnd, serverEnd } = createEndpoints(Vault);
    const client = bindClient(Vault, clientEnd);
    serverEnd.channel.closeWithCause({ message: "the thread crashed", error: new Error("boom") });
    await client.$.closed;
    expect(lines()).toEqual([
      "close ? → main test.trace/Vault the server end was closed unbound: the thread crashed (channel#N)",
    ]);
  });
});

test("a queued message that is put back has one line, and hides no other", () => {
  const { lines } = traced();
  const { clientEnd, serverEnd } = createEndpoints(Vault);
  const { channel } = serverEnd;
  using client = bindClient(Vault, clientEnd);
  for (const text of ["one", "two"]) client.tell({ text });
  using _channel = channel;
  tap.bound(channel, methodTable(Vault), "server");
  channel.putBack(channel.readPacket());
  for (const _ of [1, 2]) channel.readPacket().release();
  expect(
    lines()
      .slice(2)
      .map((line) => /"\w+"/.exec(line)[0]),
  ).toEqual(['"one"', '"two"']);
});

test("each side of a link shows the messages that cross it once, decoded", async () => {
  const { lines } = traced();
  const { port1, port2 } = new MessageChannel();
  using near = openLink(port1);
  using far = openLink(port2);
  const server = { run: ({ label }) => (label ? Promise.reject(new Error(label)) : { rows: [] }) };
  const binding = actAs("worker", () => new Binding(Jobs, server).bind(new ServerEnd(far.channel)));
  binding.on("error", () => {});
  using client = bindClient(Jobs, new ClientEnd(near.channel));
  await client.run({ ...JOB, data: new Uint8Array(70_000) });
  await client.run({ ...JOB, label: "oops" }).catch(() => {});
  binding.close();
  await client.$.closed;
  expect(
    lines().map((line) => line.replace(/ test.trace\/Jobs(\S*) .*?(vmo|oops|gone|closed|rows|$).*/, "$1 $2")),
  ).toEqual([
    "request main → remote.Run vmo",
    "request remote → worker.Run vmo",
    "reply worker → remote.Run rows",
    "reply remote → main.Run rows",
    "request main → remote.Run oops",
    "request remote → worker.Run oops",
    "failed worker → remote.Run oops",
    "failed remote → main.Run oops",
    "close worker → remote closed",
    "close remote → main gone",
  ]);
  expect(lines().filter((line) => line.includes("after N ms"))).toHaveLength(4);
});
