// Serves BigPeer as a Worker, a forked child or a child with pipes.
import { parentPort } from "node:worker_threads";
import { Binding, ServerEnd } from "zirconia";
import { openLink } from "zirconia/link";
import { BigPeer } from "./gen/test.link.js";
import { server } from "./server.js";

const { channel } = openLink(
  parentPort ?? (process.send ? process : { readable: process.stdin, writable: process.stdout }),
);
new Binding(BigPeer, server).bind(new ServerEnd(channel));
