import { setTimeout as delay } from "node:timers/promises";
import {
  bindClient,
  bindSyncClient,
  Channel,
  ClientEnd,
  type EventPair,
  type Handle,
  OutgoingDirectory,
  ServerEnd,
  Signals,
  type Socket,
  type Vmo,
} from "zirconia";
import { spawn } from "zirconia/thread";
import { setExitCause } from "../../../src/thread/index.js";
import { Lab } from "../gen/test.lab.js";

const kept: Handle[] = [];

/** Message `number` of a flood: its length and every byte follow from the number. */
export const numbered = (number: number) => new Uint8Array(1 + ((number * 997) % 3000)).fill(number);

const describe = (error) => `${error.reason} ${error.message}`;

export const scripts = {
  keep: (...handles: Handle[]) => kept.push(...handles),
  never: () => new Promise(() => {}),
  exit: () => process.exit(7),
  throwLater() {
    setTimeout(function faulty() {
      throw Object.assign(new RangeError("out of hand", { cause: new Error("root") }), { code: "E_HAND" });
    });
    return scripts.never();
  },
  exhaustHeap() {
    // Large arrays, since a flood of small ones makes Node 24 abort the process, with any worker.
    for (const hoard = []; ; ) hoard.push(new Array(100_000).fill(hoard.length));
  },
  spin(started: EventPair) {
    started.signalPeer(0, Signals.USER_0);
    for (;;);
  },
  flood(channel: Channel) {
    for (let number = 0; ; number++) {
      try {
        channel.write(numbered(number));
      } catch {
        number--;
      }
    }
  },
  exitWithCause() {
    setExitCause({ message: "caught first" });
    process.exit();
  },
  exitUnheard() {
    process.removeAllListeners("exit");
    process.exit(5);
  },
  /** The first timer leaves the thread idle, and the second outlasts the silence that counts as a deadlock. */
  wakeUnseen: () => delay(30, 0, { ref: false }).then(() => delay(1200, "late")),
  awaitUnrefdTimer: () => delay(1200, "late", { ref: false }),
  tryCall: (channel: Channel) => bindClient(Lab, new ClientEnd(channel)).echo({ text: "" }).catch(describe),
  tryBlockingCall(channel: Channel) {
    try {
      return bindSyncClient(Lab, new ClientEnd(channel)).echo({ text: "" });
    } catch (error) {
      return describe(error);
    }
  },
  makeKoid() {
    const ends = Channel.create();
    const { koid } = ends[0];
    for (const end of ends) end.close();
    return koid;
  },
  increment(vmo: Vmo) {
    vmo.write(vmo.read().map((byte) => byte + 1));
    vmo.close();
  },
  async mirror(socket: Socket) {
    const { readable, writable } = socket.toStreams();
    await readable.pipeTo(writable);
  },
  async answerSignal(pair: EventPair) {
    await pair.wait(Signals.USER_1);
    pair.signalPeer(0, Signals.USER_2);
  },
  serveDirectory(channel: Channel) {
    const outgoing = new OutgoingDirectory();
    outgoing.addProtocol(Lab, { echo: ({ text }) => ({ text: `${text} from a directory` }) });
    outgoing.serve(new ServerEnd(channel));
  },
  /** Serves the channel from a thread that this one spawns. */
  delegate(channel: Channel) {
    spawn(new URL("./lab.js", import.meta.url), { handles: [new ServerEnd(channel)] });
  },
  relayThrough(channel: Channel, other: Channel) {
    using client = bindSyncClient(Lab, new ClientEnd(channel));
    return client.relay({ other: new ClientEnd(other) }).text;
  },
  /** Waits for a signal, calls the peer, and reports on the pair. */
  async callWhenSignalled(channel: Channel, pair: EventPair) {
    await pair.wait(Signals.USER_0);
    using client = bindSyncClient(Lab, new ClientEnd(channel));
    if (client.echo({ text: "direct" }).text === "direct") pair.signalPeer(0, Signals.USER_1);
  },
};
