import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { attempt, FileError } from "../../files/index.js";
import { writePage } from "./write-page.js";

const IS_SOURCE = new URL(import.meta.url).pathname.endsWith(".ts");
const WRITER = new URL(`./write-page.${IS_SOURCE ? "ts" : "js"}`, import.meta.url);

/**
 * A process that sleeps until ours is gone, and then writes the page from the spool, its file descriptor 3. A signal
 * handler could not do that: it never runs while the main thread blocks, and would keep Ctrl-C from working then.
 */
const STAND_BY = `process.stdin.resume().on("close", async () => {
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
  private readonly standBy: ChildProcess;

  constructor(path: string) {
    this.path = resolve(path);
    checkWritable(this.path);
    this.spool = openSpool();
    this.standBy = startStandBy(this.spool, this.path);
  }

  /** Writes the page, and gives a sentence that says so. */
  finish(isSpoolShared: boolean): string {
    try {
      return writePage(this.spool, this.path);
    } finally {
      this.standBy.kill("SIGKILL");
      // Another thread may be about to write once more, and must not hit some other file that has got the number.
      if (isSpoolShared) fs.ftruncateSync(this.spool);
      else fs.closeSync(this.spool);
    }
  }
}

/** Better to hear now than after the run. */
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

function startStandBy(spool: number, path: string): ChildProcess {
  const flags = IS_SOURCE
    ? ["--conditions=zirconia-source", `--import=${pathToFileURL(createRequire(import.meta.url).resolve("tsx"))}`]
    : [];
  const child = spawn(process.execPath, [...flags, "--eval", STAND_BY, WRITER.href, path], {
    stdio: ["pipe", "ignore", "inherit", spool],
    env: { ...process.env, NODE_OPTIONS: undefined },
    // Out of the reach of Ctrl-C.
    detached: true,
    windowsHide: true,
  });
  // Without it, the page is still written at any orderly end.
  child.on("error", () => {});
  (child.stdin as Socket | null)?.unref();
  child.unref();
  return child;
}
