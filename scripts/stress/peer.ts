// One of the stress script's threads. It has a connection to each of the others, and never stops sending.
import assert from "node:assert/strict";
import { Channel, type ChannelMessage, type Handle, Loop, Signals } from "zirconia";
import { Command, HANG_MS, type PeerArgs, pack, type Random, SharedFacts, seededRandom, unpack } from "./common.js";
import { checkBundle, isPeerClosed, type MovingEnd, makeBundle, randomSize, useEnd } from "./handles.js";
import { runSession, serveSession } from "./sessions.js";

const Kind = { DATA: 1, BUNDLE: 2, MOVING_END: 3, CALL: 4, END: 5, SESSION: 6 } as const;
const MAX_SESSIONS = 2;
const MAX_HOPS = 6;
const SENDS_PER_CALL = 24;

interface Connection {
  readonly peer: number;
  readonly channel: Channel;
  sent: number;
  received: number;
  hasEnded: boolean;
}

const connections = new Set<Connection>();
let facts: SharedFacts;
let random: Random;
let isFinishing = false;
let sessions = 0;

export default function main([control]: [Channel], args: PeerArgs): void {
  facts = new SharedFacts(args.facts);
  random = seededRandom(args.seed);
  serve(control, (message) => runCommand(control, message));
  sendSome();
}

/** Gives each message to `handler`, until either end closes. */
function serve(channel: Channel, handler: (message: ChannelMessage) => void, closed?: () => void): void {
  Loop.default.wait(channel, Signals.READABLE | Signals.PEER_CLOSED, (error) => {
    if (error !== undefined) return;
    const { signals } = channel;
    if (signals & Signals.READABLE) {
      handler(channel.read());
    } else if (signals & Signals.PEER_CLOSED) {
      channel.close();
      closed?.();
    }
    if (channel.isValid) serve(channel, handler, closed);
  });
}

function runCommand(control: Channel, { bytes, handles }: ChannelMessage): void {
  const [txid, command, peer] = unpack(bytes);
  if (command === Command.IGNORE) return;
  if (command === Command.CONNECT) addConnection(peer, handles[0] as Channel);
  if (txid !== 0) control.write(bytes);
  if (command !== Command.FINISH) return;
  control.close();
  // Not at once, since this may be running inside a blocking call on a connection.
  setImmediate(finish);
}

function finish(): void {
  isFinishing = true;
  for (const connection of connections) {
    send(connection, Kind.END);
    closeIfDone(connection);
  }
}

function addConnection(peer: number, channel: Channel): void {
  const connection: Connection = { peer, channel, sent: 0, received: 0, hasEnded: false };
  connections.add(connection);
  serve(
    channel,
    (message) => receive(connection, message),
    () => {
      assert(facts.wasKilled(peer), `the last messages of peer ${peer}, which was not killed, are lost`);
      connections.delete(connection);
    },
  );
}

function closeIfDone(connection: Connection): void {
  if (isFinishing && connection.hasEnded) connection.channel.close();
}

/** Runs from the host's loop, so that the default loop is idle and serves the others during a blocking call. */
function sendSome(): void {
  if (isFinishing) return;
  setImmediate(sendSome);
  const connection = pickConnection();
  if (connection === undefined) return;
  for (let count = random(SENDS_PER_CALL); count > 0; count--) {
    const choice = random(24);
    if (choice === 0) send(connection, Kind.BUNDLE, [], makeBundle(connection.sent, random));
    else if (choice === 1) startStream();
    else send(connection, Kind.DATA);
  }
  if (sessions < MAX_SESSIONS) startSession(connection);
  call(connection);
}

/** A session that fails is an unhandled rejection, which ends the thread and the run. */
async function startSession(connection: Connection): Promise<void> {
  sessions++;
  await runSession((kind, end) => send(connection, Kind.SESSION, [kind], [end]), facts, random);
  sessions--;
}

function pickConnection(): Connection | undefined {
  const open = [...connections].filter(({ channel }) => (channel.signals & Signals.PEER_CLOSED) === 0);
  return open[random(open.length)];
}

function send(connection: Connection, kind: number, fields: number[] = [], handles: Handle[] = []): void {
  const bytes = pack([0, kind, connection.sent++, ...fields], randomSize(random));
  unlessKilled(connection, () => connection.channel.write(bytes, handles));
}

/** The reply comes after all that was sent before has been read, so this also keeps the queues short. */
function call(connection: Connection): void {
  const number = connection.sent++;
  unlessKilled(connection, () => {
    const reply = connection.channel.call(pack([0, Kind.CALL, number]), [], { timeout: HANG_MS });
    assert.equal(unpack(reply.bytes)[2], number, "a call got the reply to another");
    facts.count("blocking calls");
  });
}

function unlessKilled(connection: Connection, action: () => void): void {
  try {
    action();
  } catch (error) {
    // During a call, `serve` may be the first to see the connection close.
    if (!((isPeerClosed(error) || !connection.channel.isValid) && facts.wasKilled(connection.peer))) throw error;
  }
}

function receive(connection: Connection, { bytes, handles }: ChannelMessage): void {
  const [, kind, number, detail, next, hopsLeft, epoch] = unpack(bytes);
  assert.equal(
    number,
    connection.received++,
    `the connection from peer ${connection.peer} skipped or repeated a message`,
  );
  facts.count("messages");
  facts.count("handles", handles.length);
  if (kind === Kind.CALL) unlessKilled(connection, () => connection.channel.write(bytes));
  if (kind === Kind.SESSION) serveSession(detail, handles[0] as Channel);
  if (kind === Kind.BUNDLE) checkBundle(handles, number);
  if (kind === Kind.MOVING_END)
    visit({ channel: handles[0] as Channel, isWriter: detail === 1, next, hopsLeft, epoch });
  if (kind !== Kind.END) return;
  connection.hasEnded = true;
  closeIfDone(connection);
}

function startStream(): void {
  const { epoch } = facts;
  for (const [index, channel] of Channel.create().entries()) {
    visit({ channel, isWriter: index === 0, next: 0, hopsLeft: random(MAX_HOPS), epoch });
  }
}

function visit(arrival: MovingEnd): void {
  const connection = isFinishing ? undefined : pickConnection();
  const end = connection === undefined ? { ...arrival, hopsLeft: 0 } : arrival;
  if (!useEnd(end, facts, random) || connection === undefined) return;
  const { channel, isWriter, next, hopsLeft, epoch } = end;
  send(connection, Kind.MOVING_END, [Number(isWriter), next, hopsLeft - 1, epoch], [channel]);
}
