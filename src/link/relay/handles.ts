// Turns handles into what a frame says of them, and back. An end stays behind in a relay; any other object moves whole.
import {
  Channel,
  createOpaqueHandle,
  defaultRights,
  EventPair,
  Fifo,
  type Handle,
  handleFor,
  ObjectType,
  objectTypeName,
  type PipeState,
  Rights,
  Signals,
  Socket,
  Status,
  USER_SIGNALS,
  Vmo,
  ZxError,
  ZxEvent,
} from "../../channel/index.js";
import { protocolError } from "../errors.js";
import { MAX_RECORD_SIZE, type SentHandle, type SentObject, type SentVmo } from "../gen/zirconia.link.js";

/** What sending a handle leaves to be done. */
export interface Departure {
  readonly sent: SentHandle;
  /** For an end: a handle to it, with all rights, for its relay. */
  readonly end?: Handle;
  /** For a VMO: its bytes. */
  readonly buffer?: Uint8Array;
}

/** Throws, naming the cause, unless all of a message's handles can cross. */
export function checkCanCross(handles: readonly Handle[]): void {
  let vmoBytes = 0;
  for (const handle of handles) {
    if (handle instanceof Vmo) vmoBytes += handle.size;
    if (handle.isOnlyHandle) continue;
    const kind = objectTypeName(handle.objectType);
    const cure = handle instanceof Vmo ? "close the others first, or send a copy" : "close the others first";
    throw new ZxError(
      Status.NOT_SUPPORTED,
      `cannot send the ${kind} across a link: the two sides share no memory, so only an object's sole handle can cross; ${cure}`,
    );
  }
  if (vmoBytes <= MAX_RECORD_SIZE) return;
  throw new ZxError(
    Status.OUT_OF_RANGE,
    `cannot send ${vmoBytes} bytes of VMOs in one message across a link: the limit is 1 GiB`,
  );
}

/** Takes over a handle that `checkCanCross` has passed. */
export function depart(handle: Handle): Departure {
  const { rights, objectType } = handle;
  const object = handle.access(Rights.NONE, "send");
  const full = handleFor(object, defaultRights(objectType));
  handle.close();
  const end = (sentObject: SentObject): Departure => ({ sent: { rights, object: sentObject }, end: full });
  if (full instanceof Channel) return end({ kind: "channel", value: { queueLimit: full.queueLimit } });
  if (full instanceof Socket) return end({ kind: "socket", value: { isDatagram: full.isDatagram } });
  if (full instanceof EventPair) return end({ kind: "eventpair", value: {} });
  if (full instanceof Fifo) {
    const { capacity, elementSize } = (object.state as PipeState).shape;
    return end({ kind: "fifo", value: { elementCount: capacity / elementSize, elementSize } });
  }
  const signals = (object.state.signals() & settableSignals(objectType)) >>> 0;
  if (full instanceof Vmo) {
    const { bytes, size, contentSize, resizable: isResizable } = full.takeContents();
    return {
      sent: { rights, object: { kind: "vmo", value: { size, contentSize, isResizable, signals } } },
      buffer: bytes,
    };
  }
  full.close();
  return { sent: { rights, object: { kind: "plain", value: { objectType, signals } } } };
}

/** Makes the handle that the frame describes and, for an end, the peer for its relay. Throws if there can be none. */
export function arrive({ rights, object }: SentHandle, nextBuffer: () => Uint8Array): [handle: Handle, peer?: Handle] {
  if (rights & Rights.SAME_RIGHTS) throw protocolError("sent a handle with rights that no handle has");
  if (object.kind === "plain" && object.value.objectType !== ObjectType.EVENT) {
    checkSignals(object.value.objectType, object.value.signals);
    return [withSignals(createOpaqueHandle(object.value.objectType, rights), object.value.signals)];
  }
  const [handle, peer] = create(object, nextBuffer);
  try {
    const narrowed = handle.replace(rights);
    return peer === undefined ? [narrowed] : [narrowed, peer];
  } catch (cause) {
    peer?.close();
    throw protocolError("sent a handle with rights that its object does not allow", { cause });
  }
}

function create(object: SentObject, nextBuffer: () => Uint8Array): [Handle, Handle?] {
  switch (object.kind) {
    case "channel":
      return Channel.create(object.value);
    case "socket":
      return Socket.create({ datagram: object.value.isDatagram });
    case "fifo":
      return Fifo.create(object.value.elementCount, object.value.elementSize);
    case "eventpair":
      return EventPair.create();
    case "vmo":
      return [createVmo(object.value, nextBuffer())];
    case "plain":
      checkSignals(ObjectType.EVENT, object.value.signals);
      return [withSignals(ZxEvent.create(), object.value.signals)];
  }
}

function createVmo({ size, contentSize, isResizable, signals }: SentVmo, bytes: Uint8Array): Vmo {
  if (size % 4096 !== 0 || contentSize > size || bytes.length > size)
    throw protocolError("sent a VMO whose sizes disagree");
  checkSignals(ObjectType.VMO, signals);
  return withSignals(
    Vmo.adopt(bytes as Uint8Array<ArrayBuffer>, { size, contentSize, resizable: isResizable }),
    signals,
  );
}

function settableSignals(objectType: number): number {
  return objectType === ObjectType.EVENT ? USER_SIGNALS | Signals.SIGNALED : USER_SIGNALS;
}

function checkSignals(objectType: number, signals: number): void {
  if (signals & ~settableSignals(objectType)) throw protocolError("sent an object with signals that no user can set");
}

function withSignals<T extends Handle>(handle: T, signals: number): T {
  handle.access(Rights.NONE, "signal").state.signal(0, signals | 0);
  return handle;
}
