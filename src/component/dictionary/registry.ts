// The capabilities that programs make at run time. A program refers to one by an event pair whose peer the realm holds.
import type { Loop } from "../../async-loop/index.js";
import { type EventPair, Signals } from "../../channel/index.js";
import type { Folder, Leaf } from "../../svc/index.js";

/** A connector is a leaf that sends its requests to a program, and a dictionary is a folder of further capabilities. */
export type RuntimeCapability = Leaf | Folder;

export class Registry {
  private readonly loop: Loop;
  /** By the koid of the program's handle. */
  private readonly referenced = new Map<bigint, RuntimeCapability>();
  /** How many handles and dictionary entries refer to each capability. */
  private readonly counts = new Map<RuntimeCapability, number>();

  constructor(loop: Loop) {
    this.loop = loop;
  }

  /** Takes over `handle`, and makes its peer a reference to the capability. False if the peer is one already. */
  register(handle: EventPair, capability: RuntimeCapability): boolean {
    const koid = handle.relatedKoid;
    this.retain(capability);
    if (this.referenced.has(koid)) {
      handle.close();
      this.release(capability);
      return false;
    }
    this.referenced.set(koid, capability);
    this.loop.wait(handle, Signals.PEER_CLOSED, () => {
      handle.close();
      this.referenced.delete(koid);
      this.release(capability);
    });
    return true;
  }

  /** What a reference stands for. The reference is closed, so retain the capability before the loop runs on. */
  take(reference: EventPair): RuntimeCapability | undefined {
    const capability = this.referenced.get(reference.koid);
    reference.close();
    return capability;
  }

  retain(capability: RuntimeCapability): void {
    this.counts.set(capability, (this.counts.get(capability) ?? 0) + 1);
  }

  /** The last release closes a connector, and releases what a dictionary holds. */
  release(capability: RuntimeCapability): void {
    const released = [capability];
    for (const each of released) {
      const count = this.counts.get(each) ?? 0;
      if (count > 1) this.counts.set(each, count - 1);
      if (count !== 1) continue;
      this.counts.delete(each);
      if (each instanceof Map) for (const entry of each.values()) released.push(entry);
      else each.release?.();
    }
  }

  /** Closes the connectors that are left, such as those in dictionaries that hold each other. */
  close(): void {
    for (const capability of this.counts.keys()) if (!(capability instanceof Map)) capability.release?.();
    this.counts.clear();
  }
}
