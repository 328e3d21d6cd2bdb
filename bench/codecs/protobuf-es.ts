import assert from "node:assert/strict";
import { create, createFileRegistry, fromBinary, type Message, toBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import descriptor from "protobufjs/ext/descriptor.js";
import type { Value } from "../cases/values.js";
import type { CodecFor } from "./codec.js";
import { root, withOneofs } from "./schema.js";

export const codecFor: CodecFor = (name) => {
  // Its generated code holds only types and a descriptor, so a descriptor from elsewhere runs the same code.
  const bytes = descriptor.FileDescriptorSet.encode(root.resolveAll().root.toDescriptor("proto3")).finish();
  const schema = createFileRegistry(fromBinary(FileDescriptorSetSchema, bytes)).getMessage(name);
  assert(schema);
  const spell = (title: unknown, kind: string, value: unknown): object => ({ title, content: { case: kind, value } });
  return {
    adopt: (value) => create(schema, withOneofs(value, spell) as never) as Value,
    encode: (value) => toBinary(schema, value as Message),
    decode: (input) => fromBinary(schema, input) as Value,
  };
};
