import { Status, ZxError } from "../../channel/index.js";
import type { OpenRequest } from "../common/open-request.js";
import { quotePath, splitPath } from "../common/path.js";

/** An entry that deals with requests itself: a protocol, or a directory that is served elsewhere. */
export interface Leaf {
  readonly kind: "protocol" | "directory";
  /** The request's path is what remains below the entry, or ".". */
  open(request: OpenRequest): void;
  /** The entry has been removed. */
  release?(): void;
}

/** A directory that is served here. */
export type Folder = Map<string, Folder | Leaf>;

/** Puts `node` at `path`, making the directories on the way. A folder may exist already. */
export function insert(root: Folder, path: string, node: Folder | Leaf): void {
  const names = splitPath(path);
  const last = names.pop();
  let folder = root;
  for (const name of names) {
    const next = folder.get(name) ?? new Map();
    if (!(next instanceof Map)) {
      throw new ZxError(Status.NOT_DIR, `cannot add ${quotePath(path)}: ${quotePath(name)} is not a directory of ours`);
    }
    folder.set(name, next);
    folder = next;
  }
  const existing = last === undefined ? root : folder.get(last);
  if (existing instanceof Map && node instanceof Map && node.size === 0) return;
  if (existing !== undefined || last === undefined) {
    throw new ZxError(Status.ALREADY_EXISTS, `the directory already has an entry at ${quotePath(path)}`);
  }
  folder.set(last, node);
}

/** Follows `names` down to a leaf or to their end, and gives the node there with the names that remain. */
export function descend(root: Folder, names: readonly string[]): { node: Folder | Leaf; rest: string[] } | undefined {
  let node: Folder | Leaf | undefined = root;
  let depth = 0;
  while (node instanceof Map && depth < names.length) node = node.get(names[depth++] as string);
  return node === undefined ? undefined : { node, rest: names.slice(depth) };
}

/** Removes what is at `path`, with everything below it. False if there is nothing. */
export function remove(root: Folder, path: string): boolean {
  const names = splitPath(path);
  const last = names.pop();
  const parent = descend(root, names)?.node;
  const node = parent instanceof Map && last !== undefined ? parent.get(last) : undefined;
  if (node === undefined) return false;
  (parent as Folder).delete(last as string);
  release(node);
  return true;
}

/** Empties a folder, or tells a leaf that it is gone. Connections to the folder stay open and see nothing in it. */
export function release(top: Folder | Leaf): void {
  const nodes = [top];
  for (const node of nodes) {
    if (node instanceof Map) {
      for (const child of node.values()) nodes.push(child);
      node.clear();
    } else {
      node.release?.();
    }
  }
}
