import type { ZxError } from "../../channel/index.js";
import type { RecordKind } from "../gen/zirconia.link.js";

/** Tells a link's messages from the program's own, which are left to their own listeners. */
export const TAG = "zirconia.link";
/** Starts each of a link's messages that is a string. */
export const TEXT_PREFIX: string = `${TAG} `;

/** Whoever a transport tells of what arrives. */
export interface TransportListener {
  /** The most bytes that may be held for a batch that has yet to arrive whole. */
  readonly maxUnreadBytes: number;
  /** The listener owns the buffers. The bytes of a batch may be overwritten once this has returned. */
  received(kind: RecordKind, bytes: Uint8Array, buffers: Uint8Array[]): void;
  /** The transport is no longer congested. */
  drained(): void;
  /** Nothing more can arrive. */
  failed(error: ZxError): void;
}

/** Carries a link's records, in order, over whatever the host has. */
export interface Transport {
  /** True while so much waits to be sent that no more messages should be added. */
  readonly isCongested: boolean;
  /** A batch with this many entries leaves at once, so that the other side works on it while this side fills the next. */
  readonly entriesPerBatch: number;
  /** Whether the other side has no way to hear of this side's death but a Web Lock. */
  readonly needsLock: boolean;
  /** Takes over the buffers. `bytes` may be overwritten once this has returned. */
  send(kind: RecordKind, bytes: Uint8Array, buffers: Uint8Array[]): void;
  /** Stops listening, and closes the port or streams once what was sent has left. */
  close(): void;
}

// Node's emitters pass values of every type.
// biome-ignore lint/suspicious/noExplicitAny: no narrower type accepts all of their overloads
export type HostListener = (...values: any[]) => void;

/** The part of Node's EventEmitter that a link uses. */
export interface Emitter {
  /** Adds a listener. */
  on(event: string, listener: HostListener): unknown;
  /** Removes a listener. */
  off(event: string, listener: HostListener): unknown;
}

/** Adds the listeners, and gives the function that removes them. */
export function listen(emitter: Emitter, listeners: Record<string, HostListener>): () => void {
  for (const [event, listener] of Object.entries(listeners)) emitter.on(event, listener);
  return () => {
    for (const [event, listener] of Object.entries(listeners)) emitter.off(event, listener);
  };
}
