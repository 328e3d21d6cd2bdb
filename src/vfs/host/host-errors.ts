import { Status, ZxError } from "../../channel/index.js";
import { printable } from "../../text/index.js";

const STATUSES: Record<string, number | undefined> = {
  EACCES: Status.ACCESS_DENIED,
  EBUSY: Status.UNAVAILABLE,
  EDQUOT: Status.NO_SPACE,
  EEXIST: Status.ALREADY_EXISTS,
  EFBIG: Status.FILE_BIG,
  EINVAL: Status.INVALID_ARGS,
  EISDIR: Status.NOT_FILE,
  ELOOP: Status.ACCESS_DENIED,
  EMFILE: Status.NO_RESOURCES,
  ENAMETOOLONG: Status.BAD_PATH,
  ENFILE: Status.NO_RESOURCES,
  ENOENT: Status.NOT_FOUND,
  ENOSPC: Status.NO_SPACE,
  ENOTDIR: Status.NOT_DIR,
  ENOTEMPTY: Status.NOT_EMPTY,
  EPERM: Status.ACCESS_DENIED,
  EROFS: Status.ACCESS_DENIED,
  EXDEV: Status.NOT_SUPPORTED,
};

/** Runs calls to `node:fs`, and throws their error as a ZxError with the nearest status. */
export function onHost<Value>(action: () => Value): Value {
  try {
    return action();
  } catch (error) {
    // Not `instanceof Error`: under Jest, the errors of Node's own modules belong to another global object.
    const { code, message } = error as NodeJS.ErrnoException;
    if (error instanceof ZxError || typeof code !== "string") throw error;
    throw new ZxError(STATUSES[code] ?? Status.IO, printable(message));
  }
}
