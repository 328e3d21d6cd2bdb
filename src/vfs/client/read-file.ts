import type { Client } from "../../binding/index.js";
import { Status, ZxError } from "../../channel/index.js";
import { File, Flags, SeekOrigin } from "../gen/fuchsia.io.js";
import { type FileSource, forEachChunk, MAX_FILE_BYTES, openClient, unwrap } from "./file-client.js";

/** Reads a whole file. If someone writes it in place meanwhile, the result ends where the file first did. */
export async function readFile(source: FileSource, path: string): Promise<Uint8Array> {
  const file = openClient(source, File, path, Flags.PROTOCOL_FILE | Flags.PERM_READ_BYTES);
  try {
    return await readAll(file);
  } finally {
    file.$.close();
  }
}

async function readAll(file: Client<File>): Promise<Uint8Array> {
  // Unlike GetAttributes, Seek needs no further right.
  const size = unwrap(await file.seek({ origin: SeekOrigin.END, offset: 0n }), "Seek").offsetFromStart;
  if (size > MAX_FILE_BYTES) throw new ZxError(Status.FILE_BIG, `it has ${size} bytes, and the limit is 2 GiB`);
  const bytes = new Uint8Array(Number(size));
  let length = bytes.length;
  await forEachChunk(length, async (start, end) => {
    const { data } = unwrap(await file.readAt({ offset: BigInt(start), count: BigInt(end - start) }), "ReadAt");
    bytes.set(data.subarray(0, end - start), start);
    if (start + data.length < end) length = Math.min(length, start + data.length);
  });
  return length === bytes.length ? bytes : bytes.slice(0, length);
}
