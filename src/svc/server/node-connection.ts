// The methods that files, directories and plain node connections have in common.
import type { Server } from "../../binding/index.js";
import { type Channel, Status, ZxError } from "../../channel/index.js";
import { toUtf8 } from "../../wire/index.js";
import { type OpenRequest, refuse, refuseFor } from "../common/open-request.js";
import { ALL_RIGHTS, FILE_RIGHTS, hasAny, requireRights } from "../common/rights.js";
import {
  Flags,
  type MutableNodeAttributes,
  Node,
  type NodeAttributes2,
  type NodeBase,
  type NodeInfo,
  type Representation,
} from "../gen/fuchsia.io.js";
import { deprecatedAttributes, selectAttributes } from "./attributes.js";
import type { ConnectionSet, NodeServer } from "./connection-set.js";
import { CLONE_SAME_RIGHTS, fromDeprecatedFlags, openDeprecated, toDeprecatedFlags } from "./deprecated-open.js";
import type { NodeKind } from "./open-rules.js";
import { NOT_SUPPORTED, resultOf, statusOf, statusReplyOf } from "./replies.js";

/** A file, directory or protocol entry, as its connections see it. Its methods throw a ZxError when they fail. */
export interface ServedNode {
  readonly kind: NodeKind;
  attributes(): NodeAttributes2;
  updateAttributes?(attributes: MutableNodeAttributes): void;
  sync?(): void;
  /** Called as each connection starts. The function that it returns is called when that connection ends. */
  retain?(): () => void;
}

/** The state of one connection. */
export interface NodeConnection {
  readonly node: ServedNode;
  /** Such as "fuchsia.io.File". */
  readonly protocolName: string;
  /** The connection's protocol flag and rights, and FILE_APPEND. */
  flags: bigint;
  /** Serves another connection to the same node. If it throws, the request's channel is untouched. */
  reopen(request: OpenRequest): void;
}

type CommonServer = NodeServer<NodeBase> & { clone(request: { request: { channel: Channel } }): void };

/** The OnRepresentation event that the request asks for, if any. `wrap` makes it from the attributes asked for. */
export function representationOf(
  node: ServedNode,
  { flags, options }: OpenRequest,
  wrap: (info: NodeInfo) => Representation,
): Representation | undefined {
  if (!hasAny(flags, Flags.FLAG_SEND_REPRESENTATION)) return undefined;
  return wrap(options?.attributes ? { attributes: selectAttributes(node.attributes(), options.attributes) } : {});
}

/** Serves a connection that was opened with PROTOCOL_NODE. */
export function serveNode(connections: ConnectionSet, node: ServedNode, request: OpenRequest): void {
  const representation = representationOf(node, request, (value) => ({ kind: "node", value }));
  const server = nodeServer(connections, {
    node,
    protocolName: Node.discoverableName,
    flags: Flags.PROTOCOL_NODE | (request.flags & Flags.PERM_GET_ATTRIBUTES),
    reopen: (again) => serveNode(connections, node, again),
  });
  connections.serve(Node, server, request, { representation, onClose: node.retain?.() });
}

/** The handlers of the methods that every node has. */
export function nodeServer(connections: ConnectionSet, connection: NodeConnection): CommonServer {
  const { node } = connection;
  const attributes = (): NodeAttributes2 => {
    requireRights(connection.flags, Flags.PERM_GET_ATTRIBUTES);
    return node.attributes();
  };
  const update = (changes: MutableNodeAttributes): void => {
    if (node.updateAttributes === undefined) throw notSupported();
    requireRights(connection.flags, Flags.PERM_UPDATE_ATTRIBUTES, Status.BAD_HANDLE);
    node.updateAttributes(changes);
  };
  const setFlags = (flags: bigint): void => {
    if (!hasAny(connection.flags, Flags.PROTOCOL_FILE)) throw notSupported();
    if (hasAny(flags, ~Flags.FILE_APPEND)) throw new ZxError(Status.INVALID_ARGS, "only FILE_APPEND can be set");
    connection.flags = (connection.flags & ~Flags.FILE_APPEND) | flags;
  };
  return {
    ...unsupportedMethods(),
    clone: ({ request }) => clone(connection, connection.flags, request.channel),
    deprecatedClone: ({ flags, object }) => deprecatedClone(connections, connection, flags, object),
    close: (_, { close }) => {
      // Posted, so that the reply goes out first.
      connections.loop.post(() => close());
      return { ok: true };
    },
    query: () => ({ protocol: toUtf8(connection.protocolName) }),
    getFlags: () => ({ ok: true, value: { flags: connection.flags } }),
    setFlags: ({ flags }) => resultOf(() => setFlags(flags)),
    getAttributes: ({ query }) => resultOf(() => selectAttributes(attributes(), query)),
    updateAttributes: (changes) => resultOf(() => update(changes)),
    sync: () => (node.sync === undefined ? NOT_SUPPORTED : resultOf(() => node.sync?.())),
    deprecatedGetFlags: () => ({ s: Status.OK, flags: toDeprecatedFlags(connection.flags) }),
    deprecatedSetFlags: ({ flags }) => statusOf(() => setFlags(BigInt(flags) & Flags.FILE_APPEND)),
    deprecatedGetAttr: () =>
      statusReplyOf({ attributes: Array<bigint>(7).fill(0n) }, () => ({
        attributes: deprecatedAttributes(node.kind, attributes()),
      })),
    deprecatedSetAttr: ({ flags, attributes: [, , , , , creationTime = 0n, modificationTime = 0n] }) =>
      statusOf(() => update({ ...(flags & 1 ? { creationTime } : {}), ...(flags & 2 ? { modificationTime } : {}) })),
  };
}

function clone(connection: NodeConnection, flags: bigint, channel: Channel): void {
  try {
    requireRights(connection.flags, flags);
    connection.reopen({ path: ".", flags, channel });
  } catch (error) {
    refuseFor(channel, error);
  }
}

function deprecatedClone(connections: ConnectionSet, connection: NodeConnection, old: number, object: Channel): void {
  const asked = fromDeprecatedFlags(old, connection.flags);
  if (old & CLONE_SAME_RIGHTS && toDeprecatedFlags(asked & ALL_RIGHTS) !== 0) {
    refuse(object, Status.INVALID_ARGS, "CLONE_SAME_RIGHTS excludes the RIGHT_ flags");
    return;
  }
  const relevant = connection.node.kind === "file" ? FILE_RIGHTS | Flags.FILE_APPEND : ALL_RIGHTS;
  const flags = old & CLONE_SAME_RIGHTS ? connection.flags : asked & relevant;
  openDeprecated(connections, old, object, (extra, channel) => clone(connection, flags | extra, channel));
}

function notSupported(): ZxError {
  return new ZxError(Status.NOT_SUPPORTED, "this node does not support the method");
}

function unsupportedMethods() {
  return {
    advisoryLock: () => NOT_SUPPORTED,
    getExtendedAttribute: () => NOT_SUPPORTED,
    setExtendedAttribute: () => NOT_SUPPORTED,
    removeExtendedAttribute: () => NOT_SUPPORTED,
    listExtendedAttributes: ({ iterator }) =>
      refuse(iterator, Status.NOT_SUPPORTED, "extended attributes are not simulated"),
    queryFilesystem: () => ({ s: Status.NOT_SUPPORTED, info: null }),
  } satisfies Partial<Server<NodeBase>>;
}
