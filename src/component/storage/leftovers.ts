// Temporary files and folders carry the name of the process that made them, so that a later run can clear up after
// one that was killed, and leave alone those of a run that is still going.
import { createHash, randomBytes } from "node:crypto";
import { lstatSync, readdirSync, rmSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";

const NAME = /^zirconia-storage-([0-9a-f]{8})-(\d{1,10})-[0-9a-f]{16}$/;

/** Stands for this machine or container, outside which a process id means nothing. */
function machineId(): string {
  return createHash("sha256").update(hostname()).digest("hex").slice(0, 8);
}

export function newTemporaryName(): string {
  return `zirconia-storage-${machineId()}-${process.pid}-${randomBytes(8).toString("hex")}`;
}

/** Removes what ended processes left in `folder`, and whatever temporary entry has not changed for `maxAge` ms. */
export function removeLeftovers(folder: string, maxAge = Infinity): void {
  const ownMachine = machineId();
  for (const name of readdirSync(folder)) {
    const [, machine, pid] = NAME.exec(name) ?? [];
    if (machine === undefined) continue;
    const path = join(folder, name);
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (stats === undefined || stats.uid !== (process.getuid?.() ?? stats.uid)) continue;
    const age = Date.now() - stats.mtimeMs;
    if (age > maxAge || (machine === ownMachine && hasEnded(Number(pid), age))) removeOrWarn(path);
  }
}

/** Removes a file or folder. Failing to clear up must not fail the run, and a later run tries again. */
export function removeOrWarn(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch (error) {
    process.emitWarning(`cannot remove temporary storage: ${(error as Error).message}`);
  }
}

/** Whether the process that last changed an entry `age` ms ago has ended. */
function hasEnded(pid: number, age: number): boolean {
  // In a container, every run may have the same process id.
  if (pid === process.pid) return age > process.uptime() * 1000;
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}
