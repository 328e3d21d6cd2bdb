// DeprecatedOpen and DeprecatedClone, translated into today's Open. No other code knows the old flags.
import { Binding, bindClient, ClientEnd, ServerEnd } from "../../binding/index.js";
import { Channel, Status } from "../../channel/index.js";
import { refuseFor } from "../common/open-request.js";
import { EXECUTE_RIGHTS, hasAny, READ_RIGHTS, WRITE_RIGHTS } from "../common/rights.js";
import { DeprecatedNode, Flags, Node, type NodeInfoDeprecated, type Representation } from "../gen/fuchsia.io.js";
import type { ConnectionSet } from "./connection-set.js";
import { mayCreate } from "./open-rules.js";

// fuchsia.io's OpenFlags.
const RIGHT_READABLE = 0x1;
const RIGHT_WRITABLE = 0x2;
const RIGHT_EXECUTABLE = 0x8;
const CREATE = 0x1_0000;
const CREATE_IF_ABSENT = 0x2_0000;
const DIRECTORY = 0x8_0000;
const DESCRIBE = 0x80_0000;
const NOT_DIRECTORY = 0x200_0000;
export const CLONE_SAME_RIGHTS = 0x400_0000;
const POSIX_WRITABLE = 0x800_0000;
const POSIX_EXECUTABLE = 0x1000_0000;
/** TRUNCATE, DIRECTORY, APPEND and NODE_REFERENCE have the same values in both kinds of flags. */
const UNCHANGED = 0x5c_0000;

/** Today's flags for the old flags `old`, on a connection with `rights`. DESCRIBE is left to `openDeprecated`. */
export function fromDeprecatedFlags(old: number, rights: bigint): bigint {
  // Old connections could always connect, traverse and get attributes.
  let flags = rights & (Flags.PERM_CONNECT | Flags.PERM_TRAVERSE | Flags.PERM_GET_ATTRIBUTES);
  flags |= BigInt(old & UNCHANGED);
  if (old & RIGHT_READABLE) flags |= READ_RIGHTS;
  if (old & RIGHT_WRITABLE) flags |= WRITE_RIGHTS;
  if (old & RIGHT_EXECUTABLE) flags |= EXECUTE_RIGHTS;
  if (old & POSIX_WRITABLE) flags |= Flags.PERM_INHERIT_WRITE;
  if (old & POSIX_EXECUTABLE) flags |= Flags.PERM_INHERIT_EXECUTE;
  if (old & CREATE) {
    flags |= old & CREATE_IF_ABSENT ? Flags.FLAG_MUST_CREATE : Flags.FLAG_MAYBE_CREATE;
    if ((old & DIRECTORY) === 0) flags |= Flags.PROTOCOL_FILE;
  } else if (old & NOT_DIRECTORY) {
    flags |= Flags.PROTOCOL_FILE | (rights & Flags.PERM_CONNECT ? Flags.PROTOCOL_SERVICE : 0n);
  }
  return flags;
}

/** The old flags that describe a connection. */
export function toDeprecatedFlags(flags: bigint): number {
  let old = Number(flags & (Flags.FILE_APPEND | Flags.PROTOCOL_NODE));
  if (hasAny(flags, Flags.PERM_READ_BYTES)) old |= RIGHT_READABLE;
  if (hasAny(flags, Flags.PERM_WRITE_BYTES)) old |= RIGHT_WRITABLE;
  if (hasAny(flags, Flags.PERM_EXECUTE)) old |= RIGHT_EXECUTABLE;
  return old;
}

/** Opens the target on `channel`, which it takes over, with `extra` added to the translated flags. */
type Open = (extra: bigint, channel: Channel) => unknown;

/**
 * Opens `object`, first sending it OnOpen if the old flags ask for that. The target may lie behind a server that has
 * only today's Open. So it is opened on a channel of ours, which learns the outcome, and then cloned onto `object`.
 */
export function openDeprecated(connections: ConnectionSet, old: number, object: Channel, open: Open): unknown {
  if ((old & DESCRIBE) === 0) return open(0n, object);
  const [near, far] = Channel.create();
  const target = bindClient(Node, new ClientEnd<Node>(near), { loop: connections.loop });
  const member = { close: (): void => target.$.close() };
  let isAnswered = false;
  const answer = (s: number, info: NodeInfoDeprecated | null, then: (end: ServerEnd<Node>) => unknown): void => {
    isAnswered = true;
    try {
      then(sendOnOpen(connections, object, s, info));
    } catch (error) {
      refuseFor(object, error);
    }
  };
  connections.add(member);
  target.$.once("onRepresentation", (representation) => {
    answer(Status.OK, deprecatedInfo(representation), (request) => target.clone({ request }));
    target.$.close();
  });
  target.$.closed.then(({ reason, status }) => {
    connections.delete(member);
    if (isAnswered) return;
    // NOT_SUPPORTED is how a protocol entry declines to send a representation.
    const isProtocol = status === Status.NOT_SUPPORTED && !mayCreate(fromDeprecatedFlags(old, 0n));
    if (reason === "VOLUNTARY_SHUTDOWN") object.close();
    else if (isProtocol) answer(Status.OK, { kind: "service", value: {} }, (end) => open(0n, end.channel));
    else answer(status, null, (end) => end.close(status));
  });
  return open(Flags.FLAG_SEND_REPRESENTATION, far);
}

function sendOnOpen(
  { loop }: ConnectionSet,
  object: Channel,
  s: number,
  info: NodeInfoDeprecated | null,
): ServerEnd<Node> {
  // The binding is undone before it can read a request, so the server needs no methods.
  const binding = new Binding(DeprecatedNode, {} as never, { loop }).bind(new ServerEnd(object));
  binding.events.onOpen({ s, info });
  return new ServerEnd(binding.unbind().channel);
}

function deprecatedInfo({ kind }: Representation): NodeInfoDeprecated {
  if (kind === "file") return { kind, value: { event: null, stream: null } };
  return { kind: kind === "directory" ? kind : "service", value: {} };
}
