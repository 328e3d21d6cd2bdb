import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { attempt, FileError, IS_SOURCE, ownModuleUrl } from "../../../files/index.js";
import { writePage } from "./write-page.js";

const WRITER = ownModuleUrl("./write-page", import.meta.url);

/**
 * A process that sleeps until ours is gone, and then writes the page from the spool, its file descriptor 3. A signal
 * handler could not do that: it never runs while the main thread blocks, and would keep Ctrl-C from working then.
 */
const STANDBY_SCRIPT = `process.stdin.resume().on("close", async () => {
  const [writer, path] = process.argv.slice(1);
  try {
    console.error((await import(writer)).writePage(3, path));
  } catch (error) {
    console.error("error: " + error.message);
  }
});`;

/** A page that will be written, however the process ends. */
export class PendingPage {
  /** The file descriptor to append events to. */
  readonly spool: number;
  private readonly path: string;
  private readonly standby: ChildProcess;

  constructor(path: string) {
    this.path = resolve(path);
    checkWritable(this.path);
    this.spool = openSpool();
    this.standby = startStandby(this.spool, this.path);
  }

  /** Writes the page, and gives a sentence that says so. */
  finish(isSpoolShared: boolean): string {
    try {
      return writePage(this.spool, this.path);
    } finally {
      this.standby.kill("SIGKILL");
      // Another thread may be about to write once more, and must not hit some other file that has got the number.
      if (isSpoolShared) fs.ftruncateSync(this.spool);
      else fs.closeSync(this.spool);
    }
  }
}

/** Fails before the run, so that no trace is recorded in vain. */
function checkWritable(path: string): void {
  attempt("write", path, () => {
    if (fs.statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      throw new FileError(path, "cannot write: it is not a regular file");
    }
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.accessSync(dirname(path), fs.constants.W_OK);
  });
}

/** The file has no name from the start, so nothing is ever left behind. */
function openSpool(): number {
  const path = join(tmpdir(), `zirconia-trace-${randomUUID()}`);
  return attempt("write", path, () => {
    const spool = fs.openSync(path, "ax+", 0o600);
    fs.unlinkSync(path);
    return spool;
  });
}

function startStandby(spool: number, path: string): ChildProcess {
  const flags = IS_SOURCE
    ? ["--conditions=zirconia-source", `--import=${pathToFileURL(createRequire(import.meta.url).resolve("tsx"))}`]
    : [];
  const child = spawn(process.execPath, [...flags, "--eval", STANDBY_SCRIPT, WRITER.href, path], {
    stdio: ["pipe", "ignore", "inherit", spool],
    env: { ...process.env, NODE_OPTIONS: undefined },
    // Ctrl-C must not reach the standby process.
    detached: true,
    windowsHide: true,
  });
  // If the standby process cannot start, the page is still written at any orderly end.
  child.on("error", () => {});
  (child.stdin as Socket | null)?.unref();
  child.unref();
  return child;
}
