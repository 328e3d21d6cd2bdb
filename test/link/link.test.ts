import { describe, expect, test, vi } from "vitest";
import {
  Binding,
  bindClient,
  bindSyncClient,
  Channel,
  ClientEnd,
  createEndpoints,
  createOpaqueHandle,
  EventPair,
  encode,
  Fifo,
  type Handle,
  ObjectType,
  OutgoingDirectory,
  Rights,
  ServerEnd,
  ServiceDirectory,
  Signals,
  Socket,
  Vmo,
  ZxEvent,
} from "zirconia";
import { openLink } from "zirconia/link";
import { bytes, own, statusOf } from "../channel/support.js";
import { BigPeer, Peer, PeerEchoRequest } from "./gen/test.link.js";
import { server } from "./server.js";
import { HOSTS, linkedPair, nextMessage, open, quiesce, send } from "./support.js";

const pattern = (length: number) => Buffer.alloc(length, "0123456789abc");

function connect<P extends typeof Peer | typeof BigPeer>(protocol: P, host?: string) {
  const [near, far] = linkedPair(host);
  const binding = own(new Binding(protocol, server)).bind(new ServerEnd(far.channel));
  binding.on("error", () => {});
  return { near, far, binding, client: own(bindClient(protocol, new ClientEnd(near.channel))) };
}

describe.each(Object.keys(HOSTS))("over %s", (host) => {
  test("calls made before the handshake are answered in order, small or large, with events", async () => {
    const { client } = connect(BigPeer, host);
    const ticked = new Promise((resolve) => client.$.once("onTick", resolve));
    client.tick();
    const sizes = [0, 5, 65_000, 3_000_000, 1, 70_000, 9_000_000];
    const order: number[] = [];
    await Promise.all(
      sizes.map(async (size) => {
        const { data } = await client.echo({ data: pattern(size) });
        order.push(size);
        expect(pattern(size).equals(data)).toBe(true);
      }),
    );
    await ticked;
    expect(order).toEqual(sizes);
  });

  test("the link ends by itself on both sides when its last end closes", async () => {
    const [near, far] = linkedPair(host);
    const [kept, leaving] = Channel.create();
    const arrived = own(await send(near.channel, far.channel, leaving));
    near.channel.close();
    await far.channel.wait(Signals.PEER_CLOSED);
    kept.write(bytes(1));
    kept.close();
    expect((await nextMessage(arrived)).bytes).toEqual(bytes(1));
    expect(await Promise.all([near.closed, far.closed])).toEqual([undefined, undefined]);
  });

  test("closing the link fails the pending calls of both sides, and says so", async () => {
    const { client, far } = connect(BigPeer, host);
    const call = client.hang();
    await client.echo({ data: bytes() });
    far.close();
    await expect(call).rejects.toThrow(/Hang.*the link was closed/);
  });

  test("a flood waits for its reader, stalls no other channel, and loses nothing", async () => {
    const [near, far] = linkedPair(host);
    const [writer, leaving] = own(Channel.create({ queueLimit: 8 << 20 }));
    const reader = own(await send(near.channel, far.channel, leaving));
    const message = new Uint8Array(60_000);
    let written = 0;
    for (let round = 0; round < 5; round++) {
      while (statusOf(() => writer.write(message.fill(written % 256))) === "OK") written++;
      await quiesce(near.channel, far.channel, 3);
    }
    // The writer's own queue, a window on its way, and a window in the reader's queue.
    expect(written * 60_000).toBeLessThan(11 << 20);
    writer.close();
    for (let index = 0; index < written; index++) expect((await nextMessage(reader)).bytes[59_999]).toBe(index % 256);
    await expect(nextMessage(reader)).rejects.toThrow("PEER_CLOSED");
  });
});

describe("bindings", () => {
  test("an epitaph crosses", async () => {
    await expect(connect(Peer).client.fail({ how: "epitaph" })).rejects.toMatchObject({
      reason: "EPITAPH",
      epitaph: 456,
    });
  });

  test.each([Peer, BigPeer])("a handler's error is the cause of the caller's, on $name", async (protocol) => {
    const error = await connect(protocol)
      .client.fail({ how: "throw" })
      .catch((error) => error);
    expect(error.message).toContain("too far");
    expect(error.cause).toBeInstanceOf(RangeError);
    expect(error.cause).toMatchObject({ code: "E_FAR", stack: expect.stringContaining("server.") });
  });

  test("a cancelled call aborts its handler's signal", async () => {
    const { client } = connect(BigPeer);
    const aborter = new AbortController();
    const call = client.hang({ signal: aborter.signal });
    await client.echo({ data: bytes() });
    aborter.abort();
    await expect(call).rejects.toMatchObject({ reason: "ABORTED" });
    await new Promise((resolve) => client.$.once("onTick", resolve));
  });

  test("a service directory is served across", async () => {
    const [near, far] = linkedPair();
    const outgoing = own(new OutgoingDirectory());
    outgoing.addProtocol(Peer, server);
    const svc = own(
      new ServiceDirectory(new ClientEnd(await send(far.channel, near.channel, outgoing.open("svc").channel))),
    );
    expect(await own(svc.connect(Peer)).echo({ data: bytes(3) })).toEqual({ data: bytes(3) });
    expect(() => own(svc.connectSync(Peer)).echo({ data: bytes() })).toThrow(/across a link.*asynchronous client/);
  });

  test("a blocking call or wait throws at once and names the cure, even with a timeout", () => {
    const [near] = linkedPair();
    const { clientEnd, serverEnd } = createEndpoints(Peer);
    const [pair, leaving] = own(EventPair.create());
    near.channel.write(bytes(), [serverEnd.channel, leaving]);
    const cure = /across a link.*asynchronous client/;
    expect(() => own(bindSyncClient(Peer, clientEnd)).echo({ data: bytes() }, { timeout: 1e6 })).toThrow(cure);
    expect(() => pair.waitSync(Signals.USER_0, { timeout: 1e6 })).toThrow(cure);
    expect(() => near.channel.call(bytes(0, 0, 0, 0))).toThrow(cure);
  });

  test("100 calls in flight share a few messages of the port", async () => {
    const { port1, port2 } = new MessageChannel();
    own(new Binding(Peer, server)).bind(new ServerEnd(open(port2).channel));
    const client = own(bindClient(Peer, new ClientEnd(open(port1).channel)));
    const burst = () => Promise.all(Array.from({ length: 100 }, () => client.echo({ data: bytes(1) })));
    await burst();
    const post = vi.spyOn(port1, "postMessage");
    await burst();
    expect(post.mock.calls.length).toBeLessThan(50);
  });

  test("the buffer of a large message brings no bytes of an earlier one", async () => {
    const { port1, port2 } = new MessageChannel();
    own(new Binding(BigPeer, server)).bind(new ServerEnd(open(port2).channel));
    const client = own(bindClient(BigPeer, new ClientEnd(open(port1).channel)));
    await client.echo({ data: bytes() });
    const posted = [];
    port2.on("message", (message) => Array.isArray(message) && posted.push(...message.slice(3)));
    // An earlier test may have left a spare packet of another size.
    gc();
    encode(PeerEchoRequest, { data: Buffer.alloc(150_000, "secret") });
    await client.fail({ how: "x".repeat(100_000) }).catch(() => {});
    expect(posted.map(({ buffer }) => [buffer.byteLength > 150_000, Buffer.from(buffer).includes("secret")])).toEqual([
      [true, false],
    ]);
  });
});

describe("handles", () => {
  test("every kind keeps its class, rights and signals, trip after trip", async () => {
    const { client } = connect(Peer);
    const pairs = own([Channel.create(), EventPair.create(), Socket.create(), Fifo.create(2, 2)].flat());
    const singles = [ZxEvent.create(), Vmo.create(1, { resizable: true }), createOpaqueHandle(ObjectType.JOB)];
    const summary = (handle: Handle) => [handle.constructor, handle.objectType, handle.rights, handle.signals];
    let handles = [...pairs, ...singles].map((handle) => {
      handle.signal(0, Signals.USER_7);
      return handle.replace(handle.rights & ~(Rights.INSPECT | Rights.READ));
    });
    const before = handles.map(summary);
    for (let trip = 0; trip < 3; trip++) handles = own((await client.bounce({ handles })).handles);
    await client.echo({ data: bytes() });
    expect(handles.map(summary)).toEqual(before);
  });

  test("an end keeps its unread messages in order when it is sent on, and back", async () => {
    const [[a, b], [c, d]] = [linkedPair(), linkedPair("Node streams")];
    const [writer, first] = own(Channel.create());
    let reader = first;
    for (const [index, [from, to]] of [
      [a, b],
      [c, d],
      [d, c],
      [b, a],
    ].entries()) {
      writer.write(bytes(index), [Vmo.from(bytes(index))]);
      reader = await send(from.channel, to.channel, reader);
    }
    own(reader).write(bytes(9));
    for (let index = 0; index < 4; index++) {
      const message = await nextMessage(reader);
      expect([message.bytes, own(message.handles[0] as Vmo).read()]).toEqual([bytes(index), bytes(index)]);
    }
    expect((await nextMessage(writer)).bytes).toEqual(bytes(9));
  });

  test("a signal that is set again after its owner cleared it arrives again", async () => {
    const [near, far] = linkedPair();
    const [pair, leaving] = own(EventPair.create());
    const arrived = own(await send(near.channel, far.channel, leaving));
    for (let round = 0; round < 3; round++) {
      pair.signalPeer(0, Signals.SIGNALED);
      expect(await arrived.wait(Signals.SIGNALED)).toBe(Signals.SIGNALED);
      arrived.signal(Signals.SIGNALED, 0);
    }
  });

  test("a socket streams more than it holds there and back, and half-closes", async () => {
    const [near, far] = linkedPair();
    const [socket, leaving] = Socket.create();
    const mirror = (await send(near.channel, far.channel, leaving)).toStreams();
    const { readable, writable } = socket.toStreams();
    const sent = pattern(5_000_000);
    const [received] = await Promise.all([
      new Response(readable).arrayBuffer(),
      new Blob([sent]).stream().pipeTo(writable),
      mirror.readable.pipeTo(mirror.writable),
    ]);
    expect(sent.equals(Buffer.from(received))).toBe(true);
  });

  test("a VMO moves whole, and a large one by transfer", async () => {
    const { port1, port2 } = new MessageChannel();
    const [near, far] = [open(port1), open(port2)];
    const post = vi.spyOn(port1, "postMessage");
    const vmo = Vmo.from(pattern(1_000_001));
    vmo.write(bytes(7), 1_000_100);
    const arrived = own(await send(near.channel, far.channel, vmo));
    expect([arrived.contentSize, arrived.size, arrived.read(1_000_100, 1)]).toEqual([1_000_001, 1_003_520, bytes(7)]);
    expect(pattern(1_000_001).equals(arrived.read())).toBe(true);
    expect(post.mock.calls.flatMap(([, transfer]) => transfer)).toHaveLength(1);
  });

  test("an object with a second handle fails that write alone, at any depth, and loses no other handle", async () => {
    const [near, far] = linkedPair();
    const vmo = own(Vmo.create(1));
    const [watch, companion] = own(EventPair.create());
    expect(() => near.channel.write(bytes(), [companion, vmo.duplicate()])).toThrow(/vmo across a link.*sole handle/);
    expect(watch.signals).toBe(Signals.PEER_CLOSED);
    const [writer, carrier] = own(Channel.create());
    writer.write(bytes(), [vmo.duplicate()]);
    expect(statusOf(() => near.channel.write(bytes(), [carrier]))).toBe("NOT_SUPPORTED");
    expect(own(await send(near.channel, far.channel, vmo)).size).toBe(4096);
  });
});

test("the program's own messages on the port are left alone", async () => {
  const { port1, port2 } = new MessageChannel();
  const [near, far] = [open(port1), open(port2)];
  port1.postMessage(["mine", 1]);
  port1.postMessage(null);
  near.channel.write(bytes(1));
  expect((await nextMessage(far.channel)).bytes).toEqual(bytes(1));
});

test("a side that begins to listen late still connects", async () => {
  const { port1, port2 } = new MessageChannel();
  const near = open(port1);
  near.channel.write(bytes(1));
  await new Promise((resolve) => port2.once("message", resolve));
  expect((await nextMessage(open(port2).channel)).bytes).toEqual(bytes(1));
});

test.each([
  [undefined, "a value of type undefined"],
  [{ readable: {}, writable: {} }, "give a MessagePort"],
  [{ kill() {}, on() {} }, "a process that was not forked"],
  [{ postMessage() {}, window: {} }, "send it a MessagePort"],
])("%o is no endpoint", (endpoint, advice) => {
  expect(() => openLink(endpoint)).toThrow(advice);
});
