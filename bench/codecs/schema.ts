// The types of bench/fidl/bench.fidl, for both Protocol Buffers libraries.
import protobuf from "protobufjs";
import type { Value } from "../cases/values.js";
import type { Content, Page } from "../gen/bench.js";

export const { root } = protobuf.parse(`
  syntax = "proto3";
  message Point { uint32 id = 1; sint32 count = 2; double x = 3; double y = 4; string name = 5; }
  message Points { uint32 id = 1; repeated Point points = 2; }
  message Settings {
    optional uint32 id = 1; optional uint32 width = 2; optional string name = 3; optional string title = 4;
    optional bool enabled = 5; optional bool visible = 6; optional double scale = 7; optional double ratio = 8;
    optional uint32 height = 9; optional uint32 depth = 10; optional string owner = 11; optional string group = 12;
    optional sint32 offset = 13; optional sint32 margin = 14; optional uint32 retries = 15; optional uint32 limit = 16;
  }
  message Blob { uint32 id = 1; bytes data = 2; }
  message Note { uint32 id = 1; string text = 2; }
  message Section {
    optional string title = 1;
    oneof content { string text = 2; Point point = 3; Settings settings = 4; }
  }
  message Page { optional uint32 id = 1; Settings settings = 2; repeated Section sections = 3; }
`);

/** Respells the unions of a value, which only a page has. */
export function withOneofs(value: Value, spell: (title: unknown, kind: string, value: unknown) => object): Value {
  const { sections } = value as Page;
  if (!sections) return value;
  const respelled = sections.map(({ title, content }) => {
    const member = content as Extract<Content, { value: unknown }>;
    return spell(title, member.kind, member.value);
  });
  return Object.assign({}, value, { sections: respelled });
}
