import { Status, ZxError } from "../../channel/index.js";
import type { Opening, OpenRequest } from "../common/open-request.js";
import { quotePath, splitPath } from "../common/path.js";
import { notifyWatchers, type WatcherSet } from "./watcher-connection.js";

/** An entry that deals with requests itself: a protocol, or a directory that is served elsewhere. */
export interface Leaf {
  readonly kind: "protocol" | "directory";
  /** The request's path is what remains below the entry, or ".". */
  open(request: OpenRequest): Opening;
  /** Called when the entry is removed. */
  release?(): void;
}

/** A directory that is served here. Once it is served, change it only with `insert` and `remove`, which tell watchers. */
export type Folder = Map<string, Folder | Leaf>;

const watcherSets = /* @__PURE__ */ new WeakMap<Folder, WatcherSet>();

export function watchersOf(folder: Folder): WatcherSet {
  const watchers = watcherSets.get(folder) ?? new Set();
  watcherSets.set(folder, watchers);
  return watchers;
}

function addEntry(folder: Folder, name: string, node: Folder | Leaf): void {
  folder.set(name, node);
  notifyWatchers(watcherSets.get(folder), { kind: "added", name });
}

function removeEntry(folder: Folder, name: string): void {
  folder.delete(name);
  notifyWatchers(watcherSets.get(folder), { kind: "removed", name });
}

/** Puts `node` at `path`, making the directories on the way. Adding an empty folder where there is a folder does nothing. */
export function insert(root: Folder, path: string, node: Folder | Leaf): void {
  const names = splitPath(path);
  const last = names.pop();
  let folder = root;
  for (const name of names) {
    const next = folder.get(name) ?? new Map();
    if (!(next instanceof Map)) {
      throw new ZxError(
        Status.NOT_DIR,
        `cannot add ${quotePath(path)}: ${quotePath(name)} is not a directory that is served here`,
      );
    }
    if (!folder.has(name)) addEntry(folder, name, next);
    folder = next;
  }
  const existing = last === undefined ? root : folder.get(last);
  if (existing instanceof Map && node instanceof Map && node.size === 0) return;
  if (existing !== undefined || last === undefined) {
    throw new ZxError(Status.ALREADY_EXISTS, `the directory already has an entry at ${quotePath(path)}`);
  }
  addEntry(folder, last, node);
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
  removeEntry(parent as Folder, last as string);
  release(node);
  return true;
}

/** Empties a folder, or tells a leaf that it is gone. Connections to the folder stay open and see nothing in it. */
export function release(top: Folder | Leaf): void {
  const nodes = [top];
  for (const node of nodes) {
    if (node instanceof Map) {
      for (const [name, child] of node) {
        nodes.push(child);
        removeEntry(node, name);
      }
      notifyWatchers(watcherSets.get(node), { kind: "deleted", name: "." });
    } else {
      node.release?.();
    }
  }
}
