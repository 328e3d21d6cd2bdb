import { ObjectType } from "./object-type.js";
import { Rights } from "./rights.js";

const { DUPLICATE, TRANSFER, READ, WRITE, SIGNAL, SIGNAL_PEER, WAIT, INSPECT, GET_PROPERTY, MAP } = Rights;
const UNWAITABLE = DUPLICATE | TRANSFER | INSPECT;
const BASIC = UNWAITABLE | WAIT;
const IO = READ | WRITE;
const PROPERTY = GET_PROPERTY | Rights.SET_PROPERTY;
const THREAD = BASIC | IO | PROPERTY | SIGNAL | Rights.DESTROY | Rights.MANAGE_THREAD;
const PROCESS = THREAD | Rights.ENUMERATE | Rights.MANAGE_PROCESS;

const DEFAULT_RIGHTS: Readonly<Record<number, number>> = {
  [ObjectType.PROCESS]: PROCESS,
  [ObjectType.THREAD]: THREAD,
  [ObjectType.VMO]: BASIC | IO | PROPERTY | MAP | SIGNAL,
  [ObjectType.CHANNEL]: (BASIC & ~DUPLICATE) | IO | SIGNAL | SIGNAL_PEER,
  [ObjectType.EVENT]: BASIC | SIGNAL,
  [ObjectType.PORT]: UNWAITABLE | IO,
  [ObjectType.INTERRUPT]: BASIC | IO | SIGNAL,
  [ObjectType.PCI_DEVICE]: BASIC | IO,
  [ObjectType.LOG]: BASIC | WRITE | SIGNAL,
  [ObjectType.SOCKET]: BASIC | IO | PROPERTY | SIGNAL | SIGNAL_PEER | Rights.MANAGE_SOCKET,
  [ObjectType.RESOURCE]: UNWAITABLE | WRITE | GET_PROPERTY,
  [ObjectType.EVENTPAIR]: BASIC | SIGNAL | SIGNAL_PEER,
  [ObjectType.JOB]: PROCESS | Rights.GET_POLICY | Rights.SET_POLICY | Rights.MANAGE_JOB,
  [ObjectType.VMAR]: UNWAITABLE | Rights.OP_CHILDREN,
  [ObjectType.FIFO]: BASIC | IO | SIGNAL | SIGNAL_PEER,
  [ObjectType.GUEST]: UNWAITABLE | WRITE | Rights.MANAGE_THREAD,
  [ObjectType.VCPU]: BASIC | IO | SIGNAL | Rights.EXECUTE,
  [ObjectType.TIMER]: BASIC | WRITE | SIGNAL,
  [ObjectType.IOMMU]: UNWAITABLE,
  [ObjectType.BTI]: UNWAITABLE | IO | PROPERTY | MAP,
  [ObjectType.PROFILE]: UNWAITABLE | Rights.APPLY_PROFILE,
  [ObjectType.PMT]: INSPECT,
  [ObjectType.SUSPEND_TOKEN]: TRANSFER | INSPECT,
  [ObjectType.PAGER]: TRANSFER | INSPECT | Rights.ATTACH_VMO | Rights.MANAGE_VMO,
  [ObjectType.EXCEPTION]: TRANSFER | INSPECT | PROPERTY,
  [ObjectType.CLOCK]: BASIC | IO | PROPERTY | SIGNAL,
  [ObjectType.STREAM]: BASIC | PROPERTY | SIGNAL,
  [ObjectType.MSI]: BASIC,
  [ObjectType.IOB]: BASIC | IO | PROPERTY | MAP | SIGNAL | SIGNAL_PEER,
  [ObjectType.COUNTER]: BASIC | IO | SIGNAL,
};

/** The rights of a new object's handle in Zircon. NONE for a type that Zircon does not have. */
export function defaultRights(type: number): number {
  return (typeof type === "number" ? DEFAULT_RIGHTS[type] : undefined) ?? Rights.NONE;
}
