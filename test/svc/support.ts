import { bindClient, Channel, ClientEnd, Directory, statusName } from "zirconia";
import { outcomeOf, own } from "../channel/support.js";

/** Opens `path` through a client of a directory. The new client is closed when the test ends. */
export function openAs(protocol, directory, path: string, flags: bigint, options = {}) {
  const [near, object] = Channel.create();
  directory.open({ path, flags, options, object });
  return own(bindClient(protocol, new ClientEnd(near)));
}

/** "OK", or the name of the status with which opening a node fails. */
export const openStatus = (directory, path: string, flags: bigint, options = {}) =>
  outcomeOf(openAs(Directory, directory, path, flags, options).query());

/** The name of the status in either form of reply. */
export const outcome = (reply) => statusName(reply.s ?? reply.error ?? 0);

/** The next `count` events of a watch, or all that remain, each as its kind and name. */
export async function take(events, count: number) {
  const taken: string[] = [];
  while (taken.length < count) {
    const { done, value } = await events.next();
    if (done) break;
    taken.push(`${value.kind} ${value.name}`);
  }
  return taken;
}
