// The rules of Open that hold for every directory: which rights a request needs, and which flags suit which entry.
import { Status, ZxError } from "../../channel/index.js";
import { type OpenRequest, refuseFor } from "../common/open-request.js";
import { quotePath, splitPath } from "../common/path.js";
import {
  DIRECTORY_FLAGS,
  hasAll,
  hasAny,
  limitInheritance,
  READ_RIGHTS,
  requireRights,
  rightsFromWords,
} from "../common/rights.js";
import { Flags } from "../gen/fuchsia.io.js";

export type NodeKind = "directory" | "file" | "protocol";

/** PROTOCOL_DIRECTORY, PROTOCOL_SERVICE, PROTOCOL_FILE and PROTOCOL_SYMLINK. */
const KIND_FLAGS = 0x7_0008_0000n;
/** FLAG_MAYBE_CREATE and FLAG_MUST_CREATE. */
const CREATE_FLAGS = 0x3_0000n;
/** FILE_APPEND and FILE_TRUNCATE. */
const FILE_FLAGS = 0x14_0000n;

export function mayCreate(flags: bigint): boolean {
  return hasAny(flags, CREATE_FLAGS);
}

/** The request to pass on for a connection with `rights`. Throws if the request asks for more than those allow. */
export function authorize(request: OpenRequest, rights: bigint): OpenRequest {
  const { path, flags, options } = request;
  let needed = flags;
  if (splitPath(path).length > 0) needed |= Flags.PERM_TRAVERSE;
  if (hasAny(flags, Flags.PROTOCOL_SERVICE)) needed |= Flags.PERM_CONNECT;
  if (hasAny(flags, CREATE_FLAGS | Flags.FLAG_CREATE_AS_UNNAMED_TEMPORARY)) needed |= Flags.PERM_MODIFY_DIRECTORY;
  if (options?.attributes) needed |= Flags.PERM_GET_ATTRIBUTES;
  requireRights(rights, needed);
  return { ...request, flags: limitInheritance(flags, rights) };
}

/**
 * Applies the rights that a route grants, as a manifest spells them. Undefined means that the request was refused.
 * The request of `Connector.open` names no rights of the user's choosing, so it gets what the route has.
 */
export function restrictRequest(request: OpenRequest, words: readonly string[] | undefined): OpenRequest | undefined {
  if (words === undefined) return request;
  const rights = rightsFromWords(words);
  const isDefault = request.flags === DIRECTORY_FLAGS && !hasAll(rights, READ_RIGHTS);
  try {
    return authorize(isDefault ? { ...request, flags: Flags.PROTOCOL_DIRECTORY | rights } : request, rights);
  } catch (error) {
    refuseFor(request.channel, error);
    return undefined;
  }
}

/** Throws if the flags and options contradict each other, whatever lies at the path. */
export function checkFlags({ flags, options }: OpenRequest): void {
  const invalid = (message: string): ZxError => new ZxError(Status.INVALID_ARGS, message);
  if (hasAny(flags, Flags.FLAG_CREATE_AS_UNNAMED_TEMPORARY)) {
    throw new ZxError(Status.NOT_SUPPORTED, "unnamed temporary files are not simulated");
  }
  if (hasAny(flags, Flags.PROTOCOL_NODE) && hasAny(flags, CREATE_FLAGS | FILE_FLAGS)) {
    throw invalid("PROTOCOL_NODE cannot create, truncate or append");
  }
  if (hasAny(flags, Flags.FILE_TRUNCATE) && !hasAny(flags, Flags.PERM_WRITE_BYTES)) {
    throw invalid("FILE_TRUNCATE needs PERM_WRITE_BYTES");
  }
  const kinds = flags & KIND_FLAGS;
  if (!mayCreate(flags)) {
    if (options?.createAttributes !== undefined) throw invalid("create_attributes needs a flag that creates");
  } else if (kinds === 0n || hasAny(kinds, kinds - 1n)) {
    throw invalid("creating needs exactly one PROTOCOL_ flag");
  }
}

/** Throws unless an entry of this kind can be opened by the request. */
export function checkKind(kind: NodeKind, { path, flags }: OpenRequest): void {
  const wrong = (status: number): ZxError => new ZxError(status, `${quotePath(path)} is a ${kind}`);
  const own = { directory: Flags.PROTOCOL_DIRECTORY, file: Flags.PROTOCOL_FILE, protocol: Flags.PROTOCOL_SERVICE };
  if (kind !== "directory" && path.endsWith("/")) throw wrong(Status.NOT_DIR);
  if (hasAny(flags, KIND_FLAGS) && !hasAny(flags, own[kind])) {
    if (hasAny(flags, Flags.PROTOCOL_DIRECTORY)) throw wrong(Status.NOT_DIR);
    throw wrong(hasAny(flags, Flags.PROTOCOL_FILE) ? Status.NOT_FILE : Status.WRONG_TYPE);
  }
  if (kind !== "file" && hasAny(flags, FILE_FLAGS)) throw wrong(Status.INVALID_ARGS);
  // A protocol's channel carries only that protocol's messages, so it cannot begin with OnRepresentation.
  const isDescribed = hasAny(flags, Flags.FLAG_SEND_REPRESENTATION) && !hasAny(flags, Flags.PROTOCOL_NODE);
  if (kind === "protocol" && isDescribed) throw wrong(Status.NOT_SUPPORTED);
}

/** Throws unless an entry of this kind, which exists already, can be opened by the request. */
export function checkExisting(kind: NodeKind, request: OpenRequest): void {
  if (hasAny(request.flags, Flags.FLAG_MUST_CREATE)) {
    throw new ZxError(Status.ALREADY_EXISTS, `${quotePath(request.path)} exists already`);
  }
  checkKind(kind, request);
}
