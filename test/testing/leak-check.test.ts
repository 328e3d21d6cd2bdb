import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { Channel, Loop, Rights, Vmo, ZxEvent } from "zirconia";
import { LeakCheck, withoutLeakCheck } from "zirconia/testing";
import { bytes, hostTurn, own, serve } from "../channel/support.js";

const start = () => new LeakCheck({ timeout: 0 });
const report = (check: LeakCheck) =>
  check.verify().then(
    () => "clean",
    (error) => error.message,
  );

test("a leak is reported with its kind, its count and the place that made it", async () => {
  const check = start();
  const makesChannel = () => Channel.create();
  const makesVmo = () => Vmo.create(1);
  own(makesChannel());
  own(makesVmo());
  ZxEvent.create().close();
  const message = await report(check);
  expect(message).toMatch(
    /^3 handles leaked\n2 channel handles leaked, made here\n +at makesChannel .*leak-check\.test/,
  );
  expect(message).toMatch(/\n1 vmo handle leaked, made here\n +at makesVmo /);
});

test("a handle keeps its origin when it moves, and counts while it lies unread", async () => {
  const [a] = own(Channel.create());
  const check = start();
  const origin = () => ZxEvent.create();
  a.write(bytes(), [origin().replace(Rights.TRANSFER)]);
  expect(await report(check)).toMatch(/^1 handle leaked\n.*\n +at origin /);
});

test("an older handle is not reported when it moves, but a duplicate of it is", async () => {
  const event = ZxEvent.create();
  const check = start();
  own(own(event.replace(Rights.DUPLICATE)).duplicate());
  expect(await report(check)).toMatch(/^1 handle leaked/);
});

test("a chain of closes through loops and promises may finish, also under faked timers", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const check = new LeakCheck({ timeout: 30_000 });
  const [client, server] = Channel.create();
  serve(Loop.default, server, () => {});
  Loop.default.postDelayed(() => Promise.resolve().then(() => client.close()), 10);
  expect(await report(check)).toBe("clean");
  expect(server.isValid).toBe(false);
});

test("withoutLeakCheck exempts what is made inside it, and nothing after", async () => {
  const check = start();
  own(withoutLeakCheck(() => ZxEvent.create()).replace(Rights.NONE));
  own(await withoutLeakCheck(() => hostTurn().then(() => ZxEvent.create())));
  expect(() => withoutLeakCheck(() => Vmo.create(-1))).toThrow("size");
  await expect(withoutLeakCheck(async () => Vmo.create(-1))).rejects.toThrow("size");
  own(Vmo.create(1));
  expect(await report(check)).toMatch(/^1 handle leaked\n1 vmo/);
});

test("await using verifies, and stop gives no verdict", async () => {
  const leak = async (stop: boolean) => {
    await using check = start();
    own(ZxEvent.create());
    if (stop) check.stop();
  };
  await expect(leak(false)).rejects.toThrow("1 handle leaked");
  await leak(true);
});

describe("the check around every test", () => {
  let shared: ZxEvent;
  beforeAll(() => {
    shared = ZxEvent.create();
  });
  afterAll(() => shared.close());

  test.fails("fails one that leaks", () => {
    ZxEvent.create();
  });

  test("passes one that uses what beforeAll made", () => {
    shared = shared.replace(Rights.SAME_RIGHTS);
    expect(shared.isValid).toBe(true);
  });
});
