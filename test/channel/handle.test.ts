import { describe, expect, test } from "vitest";
import {
  Channel,
  createOpaqueHandle,
  EventPair,
  Fifo,
  Handle,
  ObjectType,
  Rights,
  Signals,
  Socket,
  statusName,
  Vmo,
  ZxEvent,
} from "zirconia";
import { handleFor } from "../../src/channel/index.js";
import { bytes, own, statusOf } from "./support.js";

const { SIGNALED, PEER_CLOSED, USER_0, USER_1, USER_7 } = Signals;

describe.each([
  ["CHANNEL", Channel, () => Channel.create(), 0xf00e, 0x2],
  ["EVENT", ZxEvent, () => [ZxEvent.create()], 0xd003, 0],
  ["EVENTPAIR", EventPair, () => EventPair.create(), 0xf003, 0],
  ["SOCKET", Socket, () => Socket.create(), 0x10f0cf, 0x2],
  ["VMO", Vmo, () => [Vmo.create(1)], 0xd0ef, 0x8],
  ["FIFO", Fifo, () => Fifo.create(1, 1), 0xf00f, 0x2],
  ["JOB", Handle, () => [createOpaqueHandle(ObjectType.JOB)], 0x7dfcf, 0],
])("a new %s", (type, Class, create, rights, signals) => {
  test("has Zircon's rights and signals", () => {
    const [handle] = own(create());
    expect(handle).toMatchObject({ objectType: ObjectType[type], rights, signals, isValid: true });
    expect(handle.koid).toBeGreaterThanOrEqual(1024n);
    expect(own(handleFor(handle.access(0, "test"), 0)).constructor).toBe(Class);
  });

  test("keeps its class, koid and user signals through a channel", () => {
    const [handle] = own(create());
    const [a, b] = own(Channel.create());
    const { koid } = handle;
    handle.signal(0, USER_7);
    a.write(bytes(), [handle]);
    const [received] = own(b.read().handles);
    expect(received.constructor).toBe(Class);
    expect(received).toMatchObject({ koid, rights, signals: USER_7 + signals });
    expect(() => handle.signals).toThrow(/a handle that was written to a channel \(BAD_HANDLE\)/);
  });

  test("lets users change only the signals that are theirs", () => {
    const [handle] = own(create());
    expect(statusOf(() => handle.signal(0, PEER_CLOSED))).toBe("INVALID_ARGS");
    expect(statusOf(() => handle.signal(SIGNALED, 0))).toBe(type.startsWith("EVENT") ? "OK" : "INVALID_ARGS");
  });
});

describe("rights", () => {
  test("duplicate narrows them and never widens them", () => {
    const event = own(ZxEvent.create());
    const narrow = own(event.duplicate(Rights.WAIT));
    expect(narrow).toMatchObject({ koid: event.koid, rights: Rights.WAIT });
    expect(() => narrow.duplicate()).toThrow(/lacks DUPLICATE \(ACCESS_DENIED\)/);
    expect(() => narrow.signal(0, USER_0)).toThrow(/lacks SIGNAL \(ACCESS_DENIED\)/);
    expect(() => event.duplicate(Rights.READ)).toThrow(/lacks READ \(INVALID_ARGS\)/);
    expect(statusOf(() => own(Channel.create())[0].duplicate())).toBe("ACCESS_DENIED");
  });

  test("replace takes the handle even if it fails", () => {
    const [a, b] = own(EventPair.create());
    const replaced = a.replace(Rights.WAIT);
    expect([a.isValid, replaced.rights, b.signals]).toEqual([false, Rights.WAIT, 0]);
    expect(statusOf(() => replaced.replace(Rights.SIGNAL))).toBe("INVALID_ARGS");
    expect([replaced.isValid, b.signals]).toEqual([false, PEER_CLOSED]);
    expect(statusOf(() => a.replace(0))).toBe("BAD_HANDLE");
  });

  test.each([1.5, 2 ** 32, "2", null])("%j is no mask", (rights) => {
    expect(statusOf(() => own(ZxEvent.create()).duplicate(rights as number))).toBe("INVALID_ARGS");
  });
});

describe("signals", () => {
  test("are cleared and then set, and shared by duplicates", () => {
    const event = own(ZxEvent.create());
    event.signal(0, SIGNALED | USER_0);
    own(event.duplicate()).signal(SIGNALED | USER_1, USER_1);
    expect(event.signals).toBe(USER_0 | USER_1);
  });

  test("a forgotten argument is an error, not a clear", () => {
    expect(statusOf(() => own(ZxEvent.create()).signal(SIGNALED, undefined as never))).toBe("INVALID_ARGS");
  });

  test("reach the peer until its last handle closes", () => {
    const [a, b] = own(EventPair.create());
    a.signalPeer(0, SIGNALED);
    b.signalPeer(0, USER_0);
    expect([a.signals, b.signals]).toEqual([USER_0, SIGNALED]);
    const copy = b.duplicate(Rights.SIGNAL);
    expect(statusOf(() => copy.signalPeer(0, USER_0))).toBe("ACCESS_DENIED");
    b.close();
    b.close();
    expect(a.signals).toBe(USER_0);
    copy[Symbol.dispose]();
    expect(a.signals).toBe(USER_0 | PEER_CLOSED);
    expect(statusOf(() => a.signalPeer(0, USER_0))).toBe("PEER_CLOSED");
    expect(a.relatedKoid).toBe(a.koid + 1n);
  });
});

describe("opaque handles", () => {
  test("exist for every type that is not simulated", () => {
    const refused = Object.entries(ObjectType).filter(
      ([, type]) => statusOf(() => own(createOpaqueHandle(type))) !== "OK",
    );
    expect(refused.map(([name]) => name)).toEqual(["NONE", "VMO", "CHANNEL", "EVENT", "SOCKET", "EVENTPAIR", "FIFO"]);
    expect(() => createOpaqueHandle(ObjectType.VMO)).toThrow(/use Vmo.create/);
    expect(statusOf(() => createOpaqueHandle(7))).toBe("INVALID_ARGS");
  });

  test.each([
    ["PROCESS", 0x6d3cf],
    ["THREAD", 0x4d2cf],
    ["PORT", 0x800f],
    ["RESOURCE", 0x804b],
    ["VMAR", 0x208003],
    ["PMT", 0x8000],
    ["CLOCK", 0xd0cf],
  ])("a %s has Zircon's default rights", (type, rights) => {
    expect(own(createOpaqueHandle(ObjectType[type])).rights).toBe(rights);
  });

  test("take any rights", () => {
    expect(own(createOpaqueHandle(ObjectType.LOG, Rights.READ)).rights).toBe(Rights.READ);
    expect(statusOf(() => createOpaqueHandle(ObjectType.LOG, Rights.SAME_RIGHTS))).toBe("INVALID_ARGS");
  });
});

test("statuses are named, and unknown ones numbered", () => {
  expect([0, -24, -999].map(statusName)).toEqual(["OK", "PEER_CLOSED", "-999"]);
});
