import type { TypeShape } from "../../ir/index.js";
import { known } from "../common/collections.js";
import { contentsOf, type Group, groupLayouts, isLayout } from "../model/groups.js";
import type { Field, Library, Revision, Type, TypeUse } from "../model/library.js";
import { alignUp, envelope, flat, inlineShape, saturate, shapeOf } from "../model/shapes.js";
import { MAX_SIZE } from "../model/types.js";

const MAX_STRUCT_SIZE = 0xffff;

/** Gives every layout its shape, and every struct member its offset. */
export function measureLayouts(library: Library): void {
  const { reporter } = library.run;
  const { errorCount } = reporter;
  // Nothing contains itself inline, so sizes follow the order of inclusion.
  for (const layout of library.order.filter(isLayout)) layout.shape = measureInline(layout);
  for (const revision of library.order) {
    checkArrays(revision.type, library);
    for (const field of revision.fields) checkArrays(field.type, library);
  }
  if (reporter.errorCount > errorCount) return;
  for (const group of groupLayouts(library, pastContainers)) measureGroup(group);
}

/** What a pointer points to is not part of a message. */
function pastContainers(type: Type): Type {
  return type.kind === "array" || type.kind === "vector" ? pastContainers(type.element.type) : type;
}

function checkArrays(outermost: TypeUse | undefined, { run }: Library): void {
  for (let use = outermost; use; use = use.parameter) {
    const tooLarge = (type: Type): boolean => inlineShape(type).inline_size > MAX_SIZE;
    if (use.type.kind === "array" && !use.alias && tooLarge(use.type) && !tooLarge(use.type.element.type)) {
      run.reporter.report("sizeOverflow", use.node.span);
    }
  }
}

function measureInline(layout: Revision): TypeShape {
  const { kind, name, span } = layout.declaration;
  if (kind === "table" || kind === "union") return flat(16, 8);
  if (layout.type) return inlineShape(layout.type.type);

  const sizes = contentsOf(layout).map((type) => inlineShape(type).inline_size);
  const shape = kind === "struct" ? placeFields(layout.fields) : flat(8 + alignUp(largest(sizes), 8), 8);
  const size = shape.inline_size;
  if (size <= (kind === "struct" ? MAX_STRUCT_SIZE : MAX_SIZE)) return shape;
  if (size <= MAX_SIZE) layout.library.run.reporter.report("inlineSizeTooLarge", span, name, size);
  else if (largest(sizes) <= MAX_SIZE) layout.library.run.reporter.report("sizeOverflow", span);
  // A small size keeps the enclosing layouts from reporting the same error.
  return flat(shape.alignment, shape.alignment);
}

function placeFields(fields: Field[]): TypeShape {
  let end = 0;
  let alignment = 1;
  let previous: Field | undefined;
  for (const field of fields) {
    const shape = inlineShape(known(field.type).type);
    field.offset = alignUp(end, shape.alignment);
    if (previous) previous.padding = field.offset - end;
    end = field.offset + shape.inline_size;
    alignment = Math.max(alignment, shape.alignment);
    previous = field;
  }
  // An empty struct takes one byte.
  const size = Math.max(1, alignUp(end, alignment));
  if (previous) previous.padding = size - end;
  return flat(size, alignment);
}

function largest(values: number[]): number {
  return values.reduce((most, value) => Math.max(most, value), 0);
}

function total(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

function measureGroup({ members, recursive }: Group): void {
  const shapes = members.map(measureContents);
  // Each of a recursive group's layouts reaches all that any of them holds, any number of times.
  const shared = recursive && {
    depth: MAX_SIZE,
    max_handles: shapes.some((shape) => shape.max_handles > 0) ? MAX_SIZE : 0,
    max_out_of_line: MAX_SIZE,
    has_padding: shapes.some((shape) => shape.has_padding),
    has_flexible_envelope: shapes.some((shape) => shape.has_flexible_envelope),
  };
  members.forEach((layout, index) => {
    layout.shape = { ...known(shapes[index]), ...shared };
  });
}

function measureContents(layout: Revision): TypeShape {
  if (layout.type) return shapeOf(layout.type.type);
  const { kind } = layout.declaration;
  const { inline_size, alignment } = known(layout.shape);
  const isTable = kind === "table";
  const parts = contentsOf(layout).map((type) =>
    isTable || kind === "union" ? envelope(shapeOf(type)) : shapeOf(type),
  );
  // A struct or table holds all its members at once; a union or overlay one of them.
  const combine = isTable || kind === "struct" ? total : largest;
  const envelopes = isTable ? 8 * (layout.fields.at(-1)?.member.ordinal?.value ?? 0) : 0;
  const ownPadding =
    kind === "overlay"
      ? parts.some((part) => part.inline_size !== inline_size - 8)
      : layout.fields.some((field) => field.padding > 0);
  return saturate({
    inline_size,
    alignment,
    depth: largest(parts.map((part) => part.depth)) + (isTable ? 1 : 0),
    max_handles: combine(parts.map((part) => part.max_handles)),
    max_out_of_line: combine(parts.map((part) => part.max_out_of_line)) + envelopes,
    has_padding: ownPadding || parts.some((part) => part.has_padding),
    has_flexible_envelope:
      isTable || (kind === "union" && !layout.strict) || parts.some((part) => part.has_flexible_envelope),
  });
}
