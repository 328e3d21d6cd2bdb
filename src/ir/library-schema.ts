// The shapes of declarations.ts, as run-time checks. Defaults stand for properties that earlier IR lacks.

import * as v from "valibot";
import type { Library } from "./declarations.js";
import {
  attribute,
  constant,
  count,
  fromAlias,
  fullName,
  identifier,
  integer,
  integerSubtype,
  libraryName,
  location,
  partialTypeConstructor,
  type,
  typeShape,
} from "./type-schema.js";

const strings = v.array(v.string());
const attributed = { maybe_attributes: v.exactOptional(v.array(attribute)) };
const located = { location, deprecated: v.optional(v.boolean(), false) };
const aliased = { experimental_maybe_from_alias: v.exactOptional(fromAlias) };
const typed = { type, ...aliased };
const declaration = { name: fullName, ...located, ...attributed };
const layout = { name: fullName, naming_context: v.optional(v.array(identifier), () => []), ...located, ...attributed };
const member = { name: identifier, ...located, ...attributed };

const valueMembers = v.array(v.object({ name: identifier, ...located, value: constant, ...attributed }));
const bits = v.object({ ...layout, ...typed, mask: v.string(), members: valueMembers, strict: v.boolean() });

const enumeration = v.object({
  ...layout,
  type: integerSubtype,
  ...aliased,
  members: valueMembers,
  strict: v.boolean(),
  maybe_unknown_value: v.exactOptional(integer),
});

const resource = v.object({
  ...declaration,
  ...typed,
  properties: v.array(v.object({ name: identifier, ...located, ...typed, ...attributed })),
});

const method = v.object({
  kind: v.picklist(["oneway", "twoway", "event"]),
  ordinal: v.pipe(integer, v.toBigint()),
  name: identifier,
  strict: v.boolean(),
  ...located,
  has_request: v.boolean(),
  ...attributed,
  maybe_request_payload: v.exactOptional(type),
  has_response: v.boolean(),
  maybe_response_payload: v.exactOptional(type),
  ...aliased,
  is_composed: v.boolean(),
  has_error: v.boolean(),
  maybe_response_success_type: v.exactOptional(type),
  maybe_response_err_type: v.exactOptional(type),
});

const protocol = v.object({
  ...declaration,
  openness: v.picklist(["open", "ajar", "closed"]),
  composed_protocols: v.array(v.object({ name: fullName, ...attributed, ...located })),
  methods: v.array(method),
  implementation_locations: v.exactOptional(v.object({ client: strings, server: strings })),
});

const struct = v.object({
  ...layout,
  members: v.array(
    v.object({
      ...typed,
      ...member,
      maybe_default_value: v.exactOptional(constant),
      field_shape_v2: v.object({ offset: count, padding: count }),
    }),
  ),
  resource: v.boolean(),
  is_empty_success_struct: v.boolean(),
  type_shape_v2: typeShape,
});

const modifiers = { strict: v.boolean(), resource: v.boolean() };
const fields = v.array(v.object({ ordinal: count, ...typed, ...member }));
const variants = v.array(v.object({ ordinal: count, name: identifier, ...typed, ...located, ...attributed }));
const table = v.object({ ...layout, members: fields, ...modifiers, type_shape_v2: typeShape });
const union = v.object({
  ...layout,
  members: variants,
  ...modifiers,
  is_result: v.boolean(),
  type_shape_v2: typeShape,
});
const overlay = v.object({ ...layout, members: variants, ...modifiers, type_shape_v2: typeShape });

const kind = v.picklist([
  "alias",
  "bits",
  "const",
  "enum",
  "experimental_resource",
  "new_type",
  "overlay",
  "protocol",
  "service",
  "struct",
  "table",
  "union",
]);

const external = v.object({ kind, resource: v.exactOptional(v.boolean()), type_shape_v2: v.exactOptional(typeShape) });

export const librarySchema: v.GenericSchema<unknown, Library> = v.object({
  name: libraryName,
  platform: v.optional(identifier, "unversioned"),
  available: v.optional(v.record(identifier, v.array(v.pipe(v.string(), v.regex(/^\w+$/, "a version")))), () => ({})),
  ...attributed,
  experiments: v.optional(v.array(identifier), () => []),
  library_dependencies: v.array(v.object({ name: libraryName, declarations: v.record(fullName, external) })),
  bits_declarations: v.array(bits),
  const_declarations: v.array(v.object({ ...declaration, ...typed, value: constant })),
  enum_declarations: v.array(enumeration),
  experimental_resource_declarations: v.array(resource),
  protocol_declarations: v.array(protocol),
  service_declarations: v.array(v.object({ ...declaration, members: v.array(v.object({ ...typed, ...member })) })),
  struct_declarations: v.array(struct),
  external_struct_declarations: v.optional(v.array(struct), () => []),
  table_declarations: v.array(table),
  union_declarations: v.array(union),
  overlay_declarations: v.exactOptional(v.array(overlay)),
  alias_declarations: v.array(v.object({ ...declaration, partial_type_ctor: partialTypeConstructor, ...typed })),
  new_type_declarations: v.optional(v.array(v.object({ ...declaration, ...typed })), () => []),
  declaration_order: v.array(fullName),
  declarations: v.record(fullName, kind),
});
