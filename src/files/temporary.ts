// The hidden files that the writer stages. Their names say who made them, so that a later run can clear up after a kill.

import { randomBytes } from "node:crypto";
import { lstatSync, readdirSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import { threadId } from "node:worker_threads";

/** Release 0.1.0 named no process and thread. */
const TEMPORARY_NAME = /^\.zirconia-(?:(\d+)-(\d+)-)?[\da-f]{12}\.(?:new|old)$/;
/** No write takes this long, so an older file is abandoned even if another process now has its writer's id. */
const MAX_AGE_MS = 10 * 60 * 1000;

/** An unused path in `folder`, for new content or for a copy of the old. */
export function temporaryPath(folder: string, content: "new" | "old"): string {
  return join(folder, `.zirconia-${process.pid}-${threadId}-${randomBytes(6).toString("hex")}.${content}`);
}

/** Deletes the temporary files in `folder` whose writer has gone. */
export function removeAbandoned(folder: string): void {
  try {
    for (const name of readdirSync(folder)) {
      const match = TEMPORARY_NAME.exec(name);
      if (!match) continue;
      const path = join(folder, name);
      const stats = lstatSync(path, { throwIfNoEntry: false });
      if (!stats?.isFile()) continue;
      const mayBeInUse = match[1] !== undefined && mayBeWriting(Number(match[1]), Number(match[2]));
      if (!mayBeInUse || Date.now() - stats.ctimeMs > MAX_AGE_MS) unlinkSync(path);
    }
  } catch {
    // A folder that is missing has nothing to clear, and one that is closed to us fails in the write, with a reason.
  }
}

function mayBeWriting(pid: number, thread: number): boolean {
  // Writes are synchronous, so this thread has none under way. In a container every run may have the same pid.
  if (pid === process.pid) return thread !== threadId;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
