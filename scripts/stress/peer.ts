// One of the stress script's threads. It has a link to each of the others, and never stops sending.
import assert from "node:assert/strict";
import { Channel, type ChannelMessage, type Handle, Loop, Signals } from "zirconia";
import { checkBundle, host, isPeerClosed, makeBundle, randomSize, type Traveller } from "./cargo.js";
import { Board, Command, PATIENCE_MS, type PeerArgs, pack, type Random, seededRandom, unpack } from "./common.js";

const Kind = { DATA: 1, BUNDLE: 2, TRAVELLER: 3, CALL: 4, END: 5 } as const;
const MAX_HOPS = 6;
const SENDS_PER_CALL = 24;

interface Link {
  readonly peer: number;
  readonly channel: Channel;
  sent: number;
  received: number;
  hasEnded: boolean;
}

const links = new Set<Link>();
let board: Board;
let random: Random;
let isFinishing = false;

export default function main([control]: [Channel], args: PeerArgs): void {
  board = new Board(args.board);
  random = seededRandom(args.seed);
  serve(control, (message) => obey(control, message));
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

function obey(control: Channel, { bytes, handles }: ChannelMessage): void {
  const [txid, command, peer] = unpack(bytes);
  if (command === Command.IGNORE) return;
  if (command === Command.LINK) addLink(peer, handles[0] as Channel);
  if (txid !== 0) control.write(bytes);
  if (command !== Command.FINISH) return;
  control.close();
  // Not at once, since this may be running inside a blocking call on a link.
  setImmediate(finish);
}

function finish(): void {
  isFinishing = true;
  for (const link of links) {
    send(link, Kind.END);
    closeIfDone(link);
  }
}

function addLink(peer: number, channel: Channel): void {
  const link: Link = { peer, channel, sent: 0, received: 0, hasEnded: false };
  links.add(link);
  serve(
    channel,
    (message) => receive(link, message),
    () => {
      assert(board.wasKilled(peer), `the last messages of peer ${peer}, which was not killed, are lost`);
      links.delete(link);
    },
  );
}

function closeIfDone(link: Link): void {
  if (isFinishing && link.hasEnded) link.channel.close();
}

/** Runs from the host's loop, so that the default loop is idle and serves the others during a blocking call. */
function sendSome(): void {
  if (isFinishing) return;
  setImmediate(sendSome);
  const link = pickLink();
  if (link === undefined) return;
  for (let count = random(SENDS_PER_CALL); count > 0; count--) {
    const choice = random(24);
    if (choice === 0) send(link, Kind.BUNDLE, [], makeBundle(link.sent, random));
    else if (choice === 1) startStream();
    else send(link, Kind.DATA);
  }
  call(link);
}

function pickLink(): Link | undefined {
  const open = [...links].filter(({ channel }) => (channel.signals & Signals.PEER_CLOSED) === 0);
  return open[random(open.length)];
}

function send(link: Link, kind: number, fields: number[] = [], handles: Handle[] = []): void {
  const bytes = pack([0, kind, link.sent++, ...fields], randomSize(random));
  unlessKilled(link, () => link.channel.write(bytes, handles));
}

/** The reply comes after all that was sent before has been read, so this also keeps the queues short. */
function call(link: Link): void {
  const number = link.sent++;
  unlessKilled(link, () => {
    const reply = link.channel.call(pack([0, Kind.CALL, number]), [], { timeout: PATIENCE_MS });
    assert.equal(unpack(reply.bytes)[2], number, "a call got the reply to another");
    board.count("blocking calls");
  });
}

function unlessKilled(link: Link, action: () => void): void {
  try {
    action();
  } catch (error) {
    // During a call, `serve` may be the first to see the link close.
    if (!((isPeerClosed(error) || !link.channel.isValid) && board.wasKilled(link.peer))) throw error;
  }
}

function receive(link: Link, { bytes, handles }: ChannelMessage): void {
  const [, kind, number, isWriter, next, hopsLeft, epoch] = unpack(bytes);
  assert.equal(number, link.received++, `the link from peer ${link.peer} skipped or repeated a message`);
  board.count("messages");
  board.count("handles", handles.length);
  if (kind === Kind.CALL) unlessKilled(link, () => link.channel.write(bytes));
  if (kind === Kind.BUNDLE) checkBundle(handles, number);
  if (kind === Kind.TRAVELLER)
    visit({ channel: handles[0] as Channel, isWriter: isWriter === 1, next, hopsLeft, epoch });
  if (kind !== Kind.END) return;
  link.hasEnded = true;
  closeIfDone(link);
}

function startStream(): void {
  const { epoch } = board;
  for (const [index, channel] of Channel.create().entries()) {
    visit({ channel, isWriter: index === 0, next: 0, hopsLeft: random(MAX_HOPS), epoch });
  }
}

function visit(arrival: Traveller): void {
  const link = isFinishing ? undefined : pickLink();
  const traveller = link === undefined ? { ...arrival, hopsLeft: 0 } : arrival;
  if (!host(traveller, board, random) || link === undefined) return;
  const { channel, isWriter, next, hopsLeft, epoch } = traveller;
  send(link, Kind.TRAVELLER, [Number(isWriter), next, hopsLeft - 1, epoch], [channel]);
}
