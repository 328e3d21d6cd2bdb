// The arguments of `decode` and `encode`: FIDL first, then what to work on.

import { existsSync, statSync } from "node:fs";
import { MAX_FILE_BYTES, readBytes } from "../../files/index.js";
import { looksLikeIr } from "../../ir/index.js";
import { Schema } from "../../trace/index.js";
import { UsageError } from "../errors.js";
import { report } from "../libraries/diagnostics.js";
import { loadLibraries } from "../libraries/load.js";
import type { SourceOptions } from "../libraries/options.js";

export interface Subject {
  /** For errors. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

interface Wanted {
  /** Such as "message". */
  readonly what: string;
  /** Matches an argument that is the thing itself, and not the path of a file. */
  readonly literal: RegExp;
}

/** Gives undefined, having reported why, if the FIDL is invalid. */
export async function readArguments(
  args: readonly string[],
  options: SourceOptions,
  wanted: Wanted,
): Promise<{ schema: Schema; subject: Subject } | undefined> {
  const last = args.at(-1) as string;
  const given = isFidl(last) ? undefined : last;
  const paths = given === undefined ? args : args.slice(0, -1);
  if (paths.length === 0) {
    throw new UsageError(
      `give the FIDL first (.fidl files, JSON IR, or a folder that exists), then the ${wanted.what}`,
    );
  }
  if (given === undefined && process.stdin.isTTY) {
    throw new UsageError(`give the ${wanted.what} after the FIDL: a file, the text itself, or - for standard input`);
  }
  const { libraries, diagnostics } = loadLibraries(paths, options);
  const code = report(diagnostics);
  if (libraries !== undefined) return { schema: new Schema(libraries), subject: await read(given ?? "-", wanted) };
  process.exitCode = code;
  return undefined;
}

function isFidl(path: string): boolean {
  if (/\.fidl(\.json)?$/i.test(path)) return true;
  if (!existsSync(path)) return false;
  if (statSync(path).isDirectory()) return true;
  return /\.json$/i.test(path) && looksLikeIr(Buffer.from(readBytes(path, { maxBytes: 64 << 20 })).toString());
}

async function read(argument: string, { what, literal }: Wanted): Promise<Subject> {
  if (argument !== "-") {
    if (!existsSync(argument) && literal.test(argument)) return { name: "argument", bytes: Buffer.from(argument) };
    return { name: argument, bytes: readBytes(argument) };
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin) {
    size += chunk.length;
    if (size > MAX_FILE_BYTES) throw new Error(`the ${what} is too large: the limit is ${MAX_FILE_BYTES >> 20} MiB`);
    chunks.push(chunk);
  }
  if (size === 0) throw new Error(`standard input is empty; give the ${what} there, or as the last argument`);
  return { name: "stdin", bytes: Buffer.concat(chunks) };
}
