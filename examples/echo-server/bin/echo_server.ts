import type { ComponentContext } from "zirconia/component";
import { serveEcho } from "../server.js";

/** Runs when the first client connects. It has added a protocol, so it serves on after it returns. */
export default function main({ outgoing }: ComponentContext): void {
  serveEcho(outgoing);
}
