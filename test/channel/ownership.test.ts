// Random operations on real handles and on a model, which must agree: each handle has one owner or is closed.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Channel, EventPair, type Handle, Rights, Signals, Socket } from "zirconia";
import { bytes, statusOf } from "./support.js";

const QUEUE_LENGTH = 3;

interface ModelObject {
  koid: bigint;
  references: number;
  peer: ModelObject;
  queue: Reference[][];
}
interface Reference {
  object: ModelObject;
  rights: number;
}
/** A handle that the test has held at some time. It has a reference for as long as the test owns it. */
interface Slot {
  real: Handle;
  reference: Reference | undefined;
}

function release({ object }: Reference) {
  if (--object.references === 0) object.queue.splice(0).flat().forEach(release);
}

function take(slot: Slot) {
  const { reference } = slot;
  slot.reference = undefined;
  return reference;
}

function copyOf({ object, rights }: Reference) {
  object.references++;
  return { object, rights };
}

const lacks = (reference: Reference, rights: number) => (reference.rights & rights) !== rights;

function refusal(reference: Reference | undefined, rights: number) {
  if (reference === undefined) return "BAD_HANDLE";
  return lacks(reference, rights) ? "ACCESS_DENIED" : undefined;
}

/** Whether `target` is inside `object`'s unread messages, at any depth. */
const holds = (object: ModelObject, target: ModelObject): boolean =>
  object.queue.flat().some((inner) => inner.object === target || holds(inner.object, target));

class World {
  slots: Slot[] = [];
  objects: ModelObject[] = [];
  readonly seen: Set<string>;

  constructor(seen: Set<string>) {
    this.seen = seen;
    this.create(0);
  }

  /** Mostly a live handle, but now and then one that is stale. */
  pick(index: number, Class: typeof Handle | undefined = undefined) {
    const fitting = this.slots.filter((slot) => Class === undefined || slot.real instanceof Class);
    const live = fitting.filter((slot) => slot.reference);
    const from = index % 10 === 9 || live.length === 0 ? fitting : live;
    return from[index % from.length];
  }

  agree(operation: string, expected: string | undefined, action: () => unknown) {
    expect(statusOf(action)).toBe(expected ?? "OK");
    this.seen.add(`${operation} ${expected ?? "OK"}`);
  }

  create(kind: number) {
    const reals = [() => Channel.create({ queueLimit: QUEUE_LENGTH * 256 }), EventPair.create, Socket.create][kind]();
    const pair = reals.map(({ koid }) => ({ koid, references: 1, queue: [] }) as unknown as ModelObject);
    pair.forEach((object, index) => {
      object.peer = pair[1 - index];
      this.objects.push(object);
      this.slots.push({ real: reals[index], reference: { object, rights: reals[index].rights } });
    });
  }

  close(slot: Slot) {
    const reference = take(slot);
    if (reference) release(reference);
    slot.real.close();
  }

  duplicate(slot: Slot) {
    this.agree("duplicate", refusal(slot.reference, Rights.DUPLICATE), () =>
      this.slots.push({ real: slot.real.duplicate(), reference: copyOf(slot.reference as Reference) }),
    );
  }

  /** Drops a right, or tries to gain it back if it was dropped before. */
  replace(slot: Slot, right: number) {
    const old = take(slot);
    const rights = (old?.rights ?? 0) ^ right;
    const expected = refusal(old, 0) ?? (lacks(old as Reference, rights) ? "INVALID_ARGS" : undefined);
    this.agree("replace", expected, () =>
      this.slots.push({ real: slot.real.replace(rights), reference: { object: (old as Reference).object, rights } }),
    );
    if (old && expected) release(old);
  }

  write(writer: Slot, handlesToSend: { slot: Slot; copy: boolean }[]) {
    const end = writer.reference?.object;
    // As in Zircon, channels that hold each other can never be closed.
    if (end && handlesToSend.some(({ slot }) => slot.reference && holds(slot.reference.object, end.peer))) return;
    let expected = refusal(writer.reference, Rights.WRITE) as string | undefined;
    const message: Reference[] = [];
    for (const { slot, copy } of handlesToSend) {
      const { reference } = slot;
      expected ??= refusal(reference, Rights.TRANSFER);
      if (reference === undefined) continue;
      if (reference.object === end || reference.object === end?.peer) expected ??= "NOT_SUPPORTED";
      if (copy) expected ??= refusal(reference, Rights.DUPLICATE);
      message.push(copy ? copyOf(reference) : (take(slot) as Reference));
    }
    if (end?.peer.references === 0) expected ??= "PEER_CLOSED";
    if (end?.peer.queue.length === QUEUE_LENGTH) expected ??= "NO_RESOURCES";
    if (expected) message.forEach(release);
    else end?.peer.queue.push(message);
    const handles = handlesToSend.map(({ slot, copy }) =>
      copy
        ? { handle: slot.real, objectType: 0, rights: Rights.SAME_RIGHTS, operation: "duplicate" as const }
        : slot.real,
    );
    this.agree("write", expected, () => (writer.real as Channel).write(bytes(), handles));
  }

  read({ real, reference }: Slot) {
    const refused = refusal(reference, Rights.READ);
    const message = refused ? undefined : reference?.object.queue.shift();
    const empty = reference?.object.peer.references === 0 ? "PEER_CLOSED" : "SHOULD_WAIT";
    this.agree("read", refused ?? (message ? undefined : empty), () => {
      const { handles } = (real as Channel).read();
      expect(handles.length).toBe(message?.length);
      this.slots.push(...handles.map((handle, index) => ({ real: handle, reference: message?.[index] })));
    });
  }

  check() {
    const visible = Signals.READABLE | Signals.PEER_CLOSED;
    const actual = this.slots.map(
      ({ real }) => real.isValid && [real.koid, real.rights, real.signals & visible, real.object?.handleCount],
    );
    const expected = this.slots.map(({ reference }) => {
      if (reference === undefined) return false;
      const { koid, queue, peer, references } = reference.object;
      const signals = (queue.length > 0 ? Signals.READABLE : 0) | (peer.references === 0 ? Signals.PEER_CLOSED : 0);
      return [koid, reference.rights, signals, references];
    });
    expect(actual.join(" ")).toBe(expected.join(" "));
  }
}

const index = fc.nat(999);
const right = fc.constantFrom(Rights.TRANSFER, Rights.DUPLICATE, Rights.READ, Rights.WRITE);
const handlesToSend = fc.array(fc.tuple(index, fc.constantFrom(false, false, false, true)), { maxLength: 3 });
const weighted = (weight: number, arbitrary) => ({ weight, arbitrary });
const operation = fc.oneof(
  weighted(
    4,
    fc.constantFrom(0, 0, 1, 2).map((kind) => (world: World) => world.create(kind)),
  ),
  weighted(
    1,
    index.map((at) => (world: World) => world.close(world.pick(at))),
  ),
  weighted(
    1,
    index.map((at) => (world: World) => world.duplicate(world.pick(at))),
  ),
  weighted(
    1,
    fc.tuple(index, right).map(
      ([at, bit]) =>
        (world: World) =>
          world.replace(world.pick(at), bit),
    ),
  ),
  weighted(
    3,
    index.map((at) => (world: World) => world.read(world.pick(at, Channel))),
  ),
  weighted(
    6,
    fc.tuple(index, handlesToSend).map(
      ([at, items]) =>
        (world: World) =>
          world.write(
            world.pick(at, Channel),
            items.map(([item, copy]) => ({ slot: world.pick(item), copy })),
          ),
    ),
  ),
);

test("after any sequence of operations each handle has one owner or is closed", () => {
  const seen = new Set<string>();
  const property = fc.property(fc.array(operation, { maxLength: 80, size: "max" }), (operations) => {
    const world = new World(seen);
    for (const run of operations as ((world: World) => void)[]) {
      run(world);
      world.check();
    }
    // The leak check that follows every test holds the real handles to this.
    for (const slot of world.slots) world.close(slot);
    expect(world.objects.filter((object) => object.references !== 0)).toEqual([]);
  });
  fc.assert(property, { seed: 20, numRuns: 300 });
  // Every outcome was reached: 3 of duplicate, 3 of replace, 6 of write and 5 of read.
  expect([...seen].sort()).toHaveLength(17);
});
