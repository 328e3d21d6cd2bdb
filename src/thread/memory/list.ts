// Doubly linked lists in shared memory, changed in transactions. A node has two words at `link`: the next node, and the
// address of the word that points to the node.
import { loadWord } from "./memory.js";
import { storeWithUndo } from "./transaction.js";

export function pushNode(head: number, node: number, link: number): void {
  const next = loadWord(head);
  storeWithUndo(node + link, next);
  storeWithUndo(node + link + 1, head);
  if (next !== 0) storeWithUndo(next + link + 1, node + link);
  storeWithUndo(head, node);
}

export function removeNode(node: number, link: number): void {
  const next = loadWord(node + link);
  const pointer = loadWord(node + link + 1);
  storeWithUndo(pointer, next);
  if (next !== 0) storeWithUndo(next + link + 1, pointer);
}
