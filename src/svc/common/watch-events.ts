// The messages on a watcher's channel. They are not FIDL: each holds packed events of type, length of the name, name.
import { Status, ZxError } from "../../channel/index.js";
import { toUtf8 } from "../../wire/index.js";
import { decodeName } from "./path.js";

/** Something that a watched directory reports. */
export interface DirectoryEvent {
  /**
   * First comes "existing" for each entry and then one "idle". After that, "added" and "removed" follow the changes.
   * "deleted" is the last event, and means that the directory itself is gone.
   */
  readonly kind: "deleted" | "added" | "removed" | "existing" | "idle";
  /** The entry's name. It is "" for "idle", and "." for "deleted". */
  readonly name: string;
}

/** In the order of fuchsia.io's WatchEvent, which is also the order of the bits in a WatchMask. */
const KINDS = ["deleted", "added", "removed", "existing", "idle"] as const;
const NAME_OFFSET = 2;

/** The WatchMask that asks for every kind of event. */
export const ALL_EVENTS = 0x1f;

export function isInMask({ kind }: DirectoryEvent, mask: number): boolean {
  return (mask & (1 << KINDS.indexOf(kind))) !== 0;
}

/** Packs an event at `offset`, and returns the offset after it. If there is no room, it returns `offset`. */
export function packEvent(buffer: Uint8Array, offset: number, { kind, name }: DirectoryEvent): number {
  const bytes = toUtf8(name);
  const end = offset + NAME_OFFSET + bytes.length;
  if (end > buffer.length) return offset;
  buffer.set([KINDS.indexOf(kind), bytes.length, ...bytes], offset);
  return end;
}

export function unpackEvents(message: Uint8Array): DirectoryEvent[] {
  const events: DirectoryEvent[] = [];
  for (let offset = 0; offset < message.length; ) {
    const kind = KINDS[message[offset] as number];
    const end = offset + NAME_OFFSET + (message[offset + 1] ?? 0);
    if (kind === undefined || end > message.length) {
      throw new ZxError(Status.IO, `the directory's watch event at byte ${offset} is malformed`);
    }
    events.push({ kind, name: decodeName(message.subarray(offset + NAME_OFFSET, end)) });
    offset = end;
  }
  return events;
}
