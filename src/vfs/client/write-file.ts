import type { Client } from "../../binding/index.js";
import { Status, ZxError } from "../../channel/index.js";
import { Directory, splitPath } from "../../svc/index.js";
import { newPendingName } from "../common/pending-name.js";
import { File, Flags } from "../gen/fuchsia.io.js";
import { type FileSource, forEachChunk, MAX_FILE_BYTES, openClient, unwrap } from "./file-client.js";

/** Fills a new file beside `path` and renames it over `path`, so that nobody ever sees a part of the content. */
export async function writeFile(source: FileSource, path: string, bytes: Uint8Array): Promise<void> {
  if (bytes.length > MAX_FILE_BYTES)
    throw new ZxError(Status.FILE_BIG, `${bytes.length} bytes are over the limit of 2 GiB`);
  const folders = splitPath(path);
  const name = folders.pop();
  if (name === undefined || path.endsWith("/")) throw new ZxError(Status.NOT_FILE, "the path is that of a directory");
  const parent = await openParent(source, folders);
  const pendingName = newPendingName();
  let file: Client<File> | undefined;
  try {
    const flags = Flags.PROTOCOL_FILE | Flags.FLAG_MUST_CREATE | Flags.PERM_WRITE_BYTES;
    file = openClient(source, File, ["", ...folders, pendingName].join("/"), flags);
    await fill(file, bytes);
    const { s, token } = await parent.getToken();
    if (token === null) throw new ZxError(s || Status.IO, "the server refused GetToken");
    unwrap(await parent.rename({ src: pendingName, dstParentToken: token, dst: name }), "Rename");
  } catch (error) {
    // The first failure is the one to report.
    await parent.unlink({ name: pendingName, options: {} }).catch(() => {});
    throw error;
  } finally {
    // Only now, because our server discards a pending file when it is closed.
    file?.$.close();
    parent.$.close();
  }
}

async function fill(file: Client<File>, bytes: Uint8Array): Promise<void> {
  await forEachChunk(bytes.length, async (start, end) => {
    for (let offset = start; offset < end; ) {
      const reply = await file.writeAt({ data: bytes.subarray(offset, end), offset: BigInt(offset) });
      const count = Number(unwrap(reply, "WriteAt").actualCount);
      if (count === 0) throw new ZxError(Status.IO, "the server wrote nothing");
      offset += count;
    }
  });
  // Otherwise a power cut could keep the rename and lose the content.
  const synced = await file.sync();
  if (!synced.ok && synced.error !== Status.NOT_SUPPORTED) unwrap(synced, "Sync");
}

/** Opens the directory at `folders` for writing, after making it and its parents if they are missing. */
async function openParent(source: FileSource, folders: readonly string[]): Promise<Client<Directory>> {
  try {
    return await openDirectory(source, folders, 0n);
  } catch (error) {
    // The first name is the namespace's own, which no program can make.
    if (!(error instanceof ZxError) || error.status !== Status.NOT_FOUND || folders.length < 2) throw error;
    (await openParent(source, folders.slice(0, -1))).$.close();
    return await openDirectory(source, folders, Flags.FLAG_MAYBE_CREATE);
  }
}

async function openDirectory(
  source: FileSource,
  folders: readonly string[],
  create: bigint,
): Promise<Client<Directory>> {
  const flags = Flags.PROTOCOL_DIRECTORY | Flags.PERM_ENUMERATE | Flags.PERM_MODIFY_DIRECTORY | create;
  const directory = openClient(source, Directory, `/${folders.join("/")}`, flags);
  try {
    // A failed open shows in the first call.
    await directory.query();
    return directory;
  } catch (error) {
    directory.$.close();
    throw error;
  }
}
