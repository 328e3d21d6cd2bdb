// Builds codecs from shapes with the same functions that generated code uses, so no rule of the wire format is repeated.

import type { LayoutShape, MemberShape, NamedShape } from "../../../wire/index.js";
import {
  type Codec,
  type Decoder,
  type Encoder,
  flexibleBits,
  flexibleEnum,
  own,
  strictBits,
  strictEnum,
  struct,
  table,
  union,
} from "../../../wire/index.js";
import { paddingOf, sizeOf } from "./shape.js";

/** What to do at each member of a layout. Without `read` a codec can only encode, and without `write` only decode. */
export interface MemberCoding {
  read?(d: Decoder, at: number, member: MemberShape): unknown;
  write?(e: Encoder, at: number, member: MemberShape, value: unknown): void;
}

type Values = Record<string, unknown>;

/** Gives a function from a shape to its codec. */
export function assembler(coding: MemberCoding): (shape: NamedShape) => Codec<unknown> {
  const codecs = new WeakMap<NamedShape, Codec<unknown>>();
  return (shape) => {
    const codec = codecs.get(shape) ?? assemble(shape, coding);
    codecs.set(shape, codec);
    return codec;
  };
}

function assemble(shape: NamedShape, coding: MemberCoding): Codec<unknown> {
  switch (shape.kind) {
    case "enum": {
      const members = Object.fromEntries([...shape.names].map(([value, name]) => [name, value]));
      if (!shape.flexible) return strictEnum(shape.name, shape.type, members);
      // Which value stands for "unknown" plays no part in coding.
      return flexibleEnum(shape.name, shape.type, members, 0);
    }
    case "bits":
      return (shape.flexible ? flexibleBits : strictBits)(shape.name, shape.type, shape.mask);
    case "struct":
      return assembleStruct(shape, coding);
    case "table":
      return assembleTable(shape, coding);
    case "union":
      return assembleUnion(shape, coding);
  }
}

function assembleStruct(shape: LayoutShape, { read, write }: MemberCoding): Codec<unknown> {
  const { name, size, resource, members } = shape;
  const padding = paddingOf(shape);
  return struct<Values>(name, {
    size,
    resource,
    offsets: Object.fromEntries(members.map(({ key, position }) => [key, position])),
    write(e, at, values) {
      for (const member of members) write?.(e, at + member.position, member, own(values, member.key));
      for (const [offset, length] of padding) e.padding(at + offset, length);
    },
    read(d, at) {
      for (const [offset, length] of padding) d.padding(at + offset, length);
      const values: Values = {};
      for (const member of members) values[member.key] = read?.(d, at + member.position, member);
      return values;
    },
  });
}

function assembleTable({ name, resource, members }: LayoutShape, { read, write }: MemberCoding): Codec<unknown> {
  const byOrdinal = new Map(members.map((member) => [member.position, member]));
  return table<Values>(name, {
    resource,
    members: members.map(({ position, key, shape }) => [position, key, sizeOf(shape)]),
    write(e, at, values) {
      const present = members.filter(({ key }) => own(values, key) !== undefined);
      const first = e.table(at, present.at(-1)?.position ?? 0);
      for (const member of present) {
        const envelope = first + (member.position - 1) * 8;
        write?.(e, e.open(envelope, sizeOf(member.shape)), member, values[member.key]);
        e.close(envelope);
      }
    },
    read(d, at, ordinal, values) {
      const member = byOrdinal.get(ordinal) as MemberShape;
      values[member.key] = read?.(d, at, member);
    },
  });
}

function assembleUnion(shape: LayoutShape, { read, write }: MemberCoding): Codec<unknown> {
  return union(shape.name, {
    flexible: shape.flexible,
    resource: shape.resource,
    members: shape.members.map((member) => [
      member.position,
      member.key,
      sizeOf(member.shape),
      (e, at, value) => write?.(e, at, member, value),
      (d, at) => read?.(d, at, member),
    ]),
  });
}
