// Doubly linked lists in shared memory, changed in transactions. A node has two words at `link`: the next node, and the
// address of the word that points to the node.
import { get } from "./memory.js";
import { set } from "./transaction.js";

export function pushNode(head: number, node: number, link: number): void {
  const next = get(head);
  set(node + link, next);
  set(node + link + 1, head);
  if (next !== 0) set(next + link + 1, node + link);
  set(head, node);
}

export function removeNode(node: number, link: number): void {
  const next = get(node + link);
  const pointer = get(node + link + 1);
  set(pointer, next);
  if (next !== 0) set(next + link + 1, pointer);
}
