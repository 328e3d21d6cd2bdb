import { isMask } from "../core/arguments.js";
import { defaultRights } from "../core/default-rights.js";
import { allocateKoid, KernelObject } from "../core/kernel-object.js";
import { LocalState } from "../core/local-state.js";
import { ObjectType } from "../core/object-type.js";
import { Rights } from "../core/rights.js";
import { Status, ZxError } from "../core/status.js";
import { Handle } from "../handle/handle.js";
import { Channel } from "./channel/channel.js";
import { EventPair, ZxEvent } from "./event.js";
import { Fifo } from "./pipe/fifo.js";
import { Socket } from "./pipe/socket.js";
import { Vmo } from "./vmo/vmo.js";

function classOf(type: number): typeof Handle {
  switch (type) {
    case ObjectType.CHANNEL:
      return Channel;
    case ObjectType.EVENT:
      return ZxEvent;
    case ObjectType.EVENTPAIR:
      return EventPair;
    case ObjectType.SOCKET:
      return Socket;
    case ObjectType.VMO:
      return Vmo;
    case ObjectType.FIFO:
      return Fifo;
    default:
      return Handle;
  }
}

/** A new handle to `object`, of the class that suits its type. */
export function handleFor(object: KernelObject, rights: number): Handle {
  return new (classOf(object.type))(object, rights);
}

/**
 * Makes a placeholder for an object that is not simulated, such as a job or a clock. It has a type, a koid, rights (by
 * default Zircon's for that type) and user signals, and does nothing else.
 */
export function createOpaqueHandle(objectType: number, rights: number = defaultRights(objectType)): Handle {
  if (defaultRights(objectType) === Rights.NONE) {
    throw new ZxError(Status.INVALID_ARGS, `expected an ObjectType other than NONE, got ${String(objectType)}`);
  }
  const simulated = classOf(objectType);
  if (simulated !== Handle) {
    throw new ZxError(Status.INVALID_ARGS, `objects of this type are simulated: use ${simulated.name}.create()`);
  }
  if (!isMask(rights) || rights & Rights.SAME_RIGHTS) {
    throw new ZxError(Status.INVALID_ARGS, "a new handle's rights must be a mask of Rights, without SAME_RIGHTS");
  }
  return new Handle(new KernelObject(objectType, allocateKoid(), 0, (made) => new LocalState(made)), rights);
}
