/** The kinds of kernel object, numbered as in `zx.ObjType`. In a disposition, NONE accepts any kind. */
export const ObjectType = {
  NONE: 0,
  PROCESS: 1,
  THREAD: 2,
  VMO: 3,
  CHANNEL: 4,
  EVENT: 5,
  PORT: 6,
  INTERRUPT: 9,
  PCI_DEVICE: 11,
  LOG: 12,
  SOCKET: 14,
  RESOURCE: 15,
  EVENTPAIR: 16,
  JOB: 17,
  VMAR: 18,
  FIFO: 19,
  GUEST: 20,
  VCPU: 21,
  TIMER: 22,
  IOMMU: 23,
  BTI: 24,
  PROFILE: 25,
  PMT: 26,
  SUSPEND_TOKEN: 27,
  PAGER: 28,
  EXCEPTION: 29,
  CLOCK: 30,
  STREAM: 31,
  MSI: 32,
  IOB: 33,
  COUNTER: 34,
} as const;

/** An object type as it reads in a sentence, such as "channel". */
export function objectTypeName(type: number): string {
  const name = Object.entries(ObjectType).find(([, value]) => value === type)?.[0];
  return name?.toLowerCase() ?? `object of type ${type}`;
}
