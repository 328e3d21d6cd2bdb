import { FidlError } from "../../binding/index.js";
import { isBytes, Status, ZxError } from "../../channel/index.js";
import { Namespace, quotePath, splitPath } from "../../svc/index.js";
import { toUtf8 } from "../../wire/index.js";
import type { FileSource } from "./file-client.js";
import { readFile } from "./read-file.js";
import { writeFile } from "./write-file.js";

/** How many files are read or written at once. Each holds a descriptor of the host, and those are limited. */
const MAX_OPEN_FILES = 64;

/** A component's namespace. Besides connecting to protocols, it reads and writes files, as in /pkg and in storage. */
export class ComponentNamespace extends Namespace {
  /** The last read or write that was asked for, for each path that has one under way. */
  private readonly lastByPath = new Map<string, Promise<unknown>>();
  /** Starts the tasks that wait until fewer files are open. p-queue would add to the start-up of every component. */
  private readonly waiting: (() => void)[] = [];
  private openFiles = 0;

  /**
   * Reads a whole file.
   * @example
   * const text = new TextDecoder().decode(await namespace.readFile("/pkg/data/greeting.txt"));
   * @throws A `ZxError`, such as NOT_FOUND if there is no such file, or FILE_BIG if it has 2 GiB or more.
   */
  readFile(path: string): Promise<Uint8Array> {
    return this.run("read", path, (source) => readFile(source, path));
  }

  /**
   * Replaces a file's content or makes the file, and any directories that lead to it. A string is written as UTF-8.
   * If this fails or the process is killed, the file has its old content or the new, never a part. Do not change
   * `data` until the promise has settled.
   * @example
   * await namespace.writeFile("/data/note", "hello");
   * @throws A `ZxError`, such as ACCESS_DENIED in a read-only directory.
   */
  writeFile(path: string, data: Uint8Array | string): Promise<void> {
    return this.run("write", path, (source) => writeFile(source, path, toBytes(data)));
  }

  private async run<Value>(verb: string, path: string, task: (source: FileSource) => Promise<Value>): Promise<Value> {
    const source = { directory: this, loop: this.server.loop };
    try {
      return await this.inOrder(splitPath(path).join("/"), () => this.limited(() => task(source)));
    } catch (error) {
      if (!(error instanceof ZxError)) throw error;
      const reason = error instanceof FidlError && error.cause instanceof ZxError ? error.cause : error;
      throw new ZxError(error.status, `cannot ${verb} ${quotePath(String(path))}: ${reason.summary}`, { cause: error });
    }
  }

  /** Runs the tasks for one path in the order of their calls, so the last write wins even if none is awaited. */
  private async inOrder<Value>(key: string, task: () => Promise<Value>): Promise<Value> {
    const result = this.lastByPath.get(key)?.then(task, task) ?? task();
    this.lastByPath.set(key, result);
    try {
      return await result;
    } finally {
      if (this.lastByPath.get(key) === result) this.lastByPath.delete(key);
    }
  }

  private async limited<Value>(task: () => Promise<Value>): Promise<Value> {
    if (this.openFiles < MAX_OPEN_FILES) this.openFiles++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = this.waiting.shift();
      if (next !== undefined) next();
      else this.openFiles--;
    }
  }
}

function toBytes(data: Uint8Array | string): Uint8Array {
  if (typeof data === "string") return toUtf8(data);
  if (isBytes(data)) return data;
  throw new ZxError(Status.INVALID_ARGS, "the content must be a Uint8Array or a string");
}
