/** The bits of state that can be waited for. Each kind of object asserts those that apply to it. */
export const Signals = {
  NONE: 0,
  READABLE: 0x1,
  WRITABLE: 0x2,
  PEER_CLOSED: 0x4,
  /** Events and eventpairs. */
  SIGNALED: 0x8,
  /** Sockets. */
  PEER_WRITE_DISABLED: 0x10,
  /** Sockets. */
  WRITE_DISABLED: 0x20,
  USER_0: 0x1000000,
  USER_1: 0x2000000,
  USER_2: 0x4000000,
  USER_3: 0x8000000,
  USER_4: 0x10000000,
  USER_5: 0x20000000,
  USER_6: 0x40000000,
  USER_7: 0x80000000,
} as const;

export const USER_SIGNALS = 0xff000000;

/** Our own signal, on a channel end that has called `watchRoom`: its message may fit now. Users never see it. */
export const ROOM = 0x100000;
