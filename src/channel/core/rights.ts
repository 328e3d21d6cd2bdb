/** What a handle allows its holder to do. */
export const Rights = {
  NONE: 0,
  DUPLICATE: 0x1,
  TRANSFER: 0x2,
  READ: 0x4,
  WRITE: 0x8,
  EXECUTE: 0x10,
  MAP: 0x20,
  GET_PROPERTY: 0x40,
  SET_PROPERTY: 0x80,
  ENUMERATE: 0x100,
  DESTROY: 0x200,
  SET_POLICY: 0x400,
  GET_POLICY: 0x800,
  SIGNAL: 0x1000,
  SIGNAL_PEER: 0x2000,
  WAIT: 0x4000,
  INSPECT: 0x8000,
  MANAGE_JOB: 0x10000,
  MANAGE_PROCESS: 0x20000,
  MANAGE_THREAD: 0x40000,
  APPLY_PROFILE: 0x80000,
  MANAGE_SOCKET: 0x100000,
  OP_CHILDREN: 0x200000,
  RESIZE: 0x400000,
  ATTACH_VMO: 0x800000,
  MANAGE_VMO: 0x1000000,
  SAME_RIGHTS: 0x80000000,
} as const;

/** Rights as text, such as "READ | WRITE". */
export function rightsName(rights: number): string {
  const names = Object.entries(Rights).flatMap(([name, bit]) => (rights & bit ? [name] : []));
  return names.join(" | ") || "NONE";
}
