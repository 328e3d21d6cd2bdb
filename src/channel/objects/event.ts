import { defaultRights } from "../core/default-rights.js";
import { allocateKoid, KernelObject } from "../core/kernel-object.js";
import { createPair, LocalPeeredState, LocalState } from "../core/local-state.js";
import { ObjectType } from "../core/object-type.js";
import { Handle, PeeredHandle } from "../handle/handle.js";

/** An object that holds nothing but signals. */
export class ZxEvent extends Handle {
  /** Makes an event with no signal set. */
  static create(): ZxEvent {
    const object = new KernelObject<LocalState>(ObjectType.EVENT, allocateKoid(), 0, (made) => new LocalState(made));
    return new ZxEvent(object, defaultRights(ObjectType.EVENT));
  }
}

/** One of two linked events. Each can signal the other, and sees PEER_CLOSED when the other's last handle closes. */
export class EventPair extends PeeredHandle {
  /** Makes a pair and gives its two ends. */
  static create(): [EventPair, EventPair] {
    const [first, second] = createPair(ObjectType.EVENTPAIR, (object) => new LocalPeeredState(object));
    const rights = defaultRights(ObjectType.EVENTPAIR);
    return [new EventPair(first, rights), new EventPair(second, rights)];
  }
}
