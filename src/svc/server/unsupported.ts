import type { Server } from "../../binding/index.js";
import { Status } from "../../channel/index.js";
import { closeHandlesIn } from "../../wire/index.js";
import { refuse } from "../common/open-request.js";
import type { Directory } from "../gen/fuchsia.io.js";

const s = Status.NOT_SUPPORTED;

function withError(request: unknown): { ok: false; error: number } {
  closeHandlesIn(request);
  return { ok: false, error: s };
}

function withStatus(request: unknown): { s: number } {
  closeHandlesIn(request);
  return { s };
}

type Supported = "open" | "deprecatedOpen" | "readDirents" | "rewind" | "clone" | "close" | "query";

/** Answers to the methods of fuchsia.io that concern files and mutable file systems. */
export const unsupported: Omit<Server<Directory>, Supported> = {
  advisoryLock: withError,
  createSymlink: withError,
  getAttributes: withError,
  getExtendedAttribute: withError,
  getFlags: withError,
  removeExtendedAttribute: withError,
  rename: withError,
  setExtendedAttribute: withError,
  setFlags: withError,
  sync: withError,
  unlink: withError,
  updateAttributes: withError,
  deprecatedSetAttr: withStatus,
  deprecatedSetFlags: withStatus,
  link: withStatus,
  watch: withStatus,
  deprecatedGetAttr: () => ({ s, attributes: Array.from({ length: 7 }, () => 0n) }),
  deprecatedGetFlags: () => ({ s, flags: 0 }),
  getToken: () => ({ s, token: null }),
  queryFilesystem: () => ({ s, info: null }),
  listExtendedAttributes: ({ iterator }) => refuse(iterator, s),
};
