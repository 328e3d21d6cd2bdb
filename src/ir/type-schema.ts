// The shapes of types.ts, as run-time checks. Validation copies properties in this order, which is fidlc's.

import * as v from "valibot";
import type { Attribute, Constant, FromAlias, PartialTypeConstructor, Type } from "./types.js";

type Schema<T> = v.GenericSchema<unknown, T>;

// Names end up in generated code and in file names, so they must be what FIDL allows.
const IDENTIFIER = "[A-Za-z][A-Za-z0-9_]*";
const LIBRARY = "[a-z][a-z0-9]*(?:\\.[a-z][a-z0-9]*)*";
const MAX_NAME_LENGTH = 65_536;

function name(pattern: string, expected: string): v.GenericSchema<string> {
  const regex = new RegExp(`^${pattern}$`);
  return v.pipe(
    v.string(),
    v.check((text) => text.length <= MAX_NAME_LENGTH && regex.test(text), expected),
  );
}

export const identifier = name(IDENTIFIER, "a FIDL identifier");
export const libraryName = name(LIBRARY, "a library name such as fuchsia.examples");
export const fullName = name(`${LIBRARY}/${IDENTIFIER}`, "a name such as library.name/Declaration");

export const count = v.custom<number>(
  (value) => typeof value === "number" && value === value >>> 0,
  "an integer from 0 to 4294967295",
);

export const integer = v.custom<number | bigint>(
  (value) => typeof value === "bigint" || Number.isSafeInteger(value),
  "an integer",
);

export const integerSubtype = v.picklist(["int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"]);
const primitives = [...integerSubtype.options, "bool", "float32", "float64", "uchar", "usize64", "uintptr64"] as const;

export const location = v.object({ filename: v.string(), line: count, column: count, length: count });

export const typeShape = v.object({
  inline_size: count,
  alignment: v.picklist([1, 2, 4, 8]),
  depth: count,
  max_handles: count,
  max_out_of_line: count,
  has_padding: v.boolean(),
  has_flexible_envelope: v.boolean(),
});

const evaluated = { value: v.string(), expression: v.string() };

export const constant: Schema<Constant> = v.variant("kind", [
  v.object({
    kind: v.literal("literal"),
    ...evaluated,
    literal: v.object({ kind: v.picklist(["string", "numeric", "bool"]), ...evaluated }),
  }),
  v.object({ kind: v.literal("identifier"), ...evaluated, identifier: v.string() }),
  v.object({ kind: v.literal("binary_operator"), ...evaluated }),
]);

export const attribute: Schema<Attribute> = v.object({
  name: identifier,
  arguments: v.array(
    v.object({
      name: identifier,
      type: v.picklist([...primitives, "string"]),
      value: constant,
      location: v.exactOptional(location),
    }),
  ),
  location: v.exactOptional(location),
});

export const fromAlias: Schema<FromAlias> = v.object({
  name: fullName,
  args: v.array(v.string()),
  nullable: v.boolean(),
  maybe_size: v.exactOptional(constant),
});

export const partialTypeConstructor: Schema<PartialTypeConstructor> = v.object({
  name: v.string(),
  args: v.array(v.lazy(() => partialTypeConstructor)),
  nullable: v.boolean(),
  maybe_size: v.exactOptional(constant),
  handle_rights: v.exactOptional(constant),
});

const inner = v.lazy((): Schema<Type> => type);
const nullable = v.boolean();
const elements = { element_type: inner, experimental_maybe_from_alias: v.exactOptional(fromAlias) };
const bounded = { maybe_element_count: v.exactOptional(count), nullable };
const shaped = { type_shape_v2: typeShape };

export const type: Schema<Type> = v.variant("kind_v2", [
  v.object({ kind_v2: v.literal("primitive"), subtype: v.picklist(primitives), ...shaped }),
  v.object({ kind_v2: v.literal("identifier"), identifier: fullName, nullable, ...shaped }),
  v.object({ kind_v2: v.literal("string"), ...bounded, ...shaped }),
  v.object({ kind_v2: v.literal("vector"), ...elements, ...bounded, ...shaped }),
  v.object({ kind_v2: v.literal("array"), ...elements, element_count: count, ...shaped }),
  v.object({ kind_v2: v.literal("string_array"), element_count: count, ...shaped }),
  v.object({
    kind_v2: v.literal("handle"),
    obj_type: count,
    subtype: identifier,
    rights: count,
    nullable,
    resource_identifier: fullName,
    ...shaped,
  }),
  v.object({
    kind_v2: v.literal("endpoint"),
    role: v.picklist(["client", "server"]),
    protocol: fullName,
    nullable,
    protocol_transport: v.optional(identifier, "Channel"),
    ...shaped,
  }),
  v.object({ kind_v2: v.literal("internal"), subtype: v.literal("framework_error"), ...shaped }),
  v.object({ kind_v2: v.literal("experimental_pointer"), pointee_type: inner, ...shaped }),
]);
