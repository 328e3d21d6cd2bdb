import { ServerEnd } from "../../binding/index.js";
import type { Channel } from "../../channel/index.js";

/** A request to connect `channel` to what lies at `path`. Whoever gets it owns the channel. */
export interface OpenRequest {
  readonly path: string;
  /** fuchsia.io's `Flags`. */
  readonly flags: bigint;
  readonly channel: Channel;
}

/** Tells whoever opened `channel` why that failed. */
export function refuse(channel: Channel, status: number): void {
  new ServerEnd(channel).close(status);
}
