// The sizes of types in wire format v2.

import type { TypeShape } from "../../ir/index.js";
import { known } from "../common/collections.js";
import type { Type } from "./library.js";
import { MAX_SIZE, PRIMITIVES } from "./types.js";

/** The shape of something with no padding and nothing out of line. */
export function flat(size: number, alignment: number): TypeShape {
  return {
    inline_size: size,
    alignment,
    depth: 0,
    max_handles: 0,
    max_out_of_line: 0,
    has_padding: false,
    has_flexible_envelope: false,
  };
}

export function alignUp(size: number, alignment: number): number {
  return Math.ceil(size / alignment) * alignment;
}

/** Counts stop at 2^32-1, which means unbounded. As in fidlc, so do the handles of anything that recurses. */
export function saturate(shape: TypeShape): TypeShape {
  const depth = Math.min(shape.depth, MAX_SIZE);
  const handles = depth === MAX_SIZE && shape.max_handles > 0 ? MAX_SIZE : Math.min(shape.max_handles, MAX_SIZE);
  return { ...shape, depth, max_handles: handles, max_out_of_line: Math.min(shape.max_out_of_line, MAX_SIZE) };
}

/** Up to `count` elements that lie out of line, behind a header of `size` bytes. */
function outOfLine(size: number, element: TypeShape, count: number): TypeShape {
  return saturate({
    inline_size: size,
    alignment: 8,
    depth: element.depth + 1,
    max_handles: count * element.max_handles,
    max_out_of_line: alignUp(count * element.inline_size, 8) + count * element.max_out_of_line,
    has_padding: element.has_padding || element.inline_size % 8 !== 0,
    has_flexible_envelope: element.has_flexible_envelope,
  });
}

/** An envelope holds up to 4 bytes itself. */
export function envelope(content: TypeShape): TypeShape {
  if (content.inline_size > 4) return outOfLine(8, content, 1);
  const padded = content.has_padding || content.inline_size < 4;
  return { ...content, inline_size: 8, alignment: 8, depth: 1, has_padding: padded };
}

/** The size and alignment alone, which need nothing from beyond a box or vector. */
export function inlineShape(type: Type): TypeShape {
  if (type.kind === "vector") return flat(16, 8);
  if (type.kind === "box") return flat(8, 8);
  if (type.kind === "layout" && type.target.declaration.kind === "union") return flat(16, 8);
  if (type.kind !== "array") return shapeOf(type);
  const element = inlineShape(type.element.type);
  return flat(type.count * element.inline_size, element.alignment);
}

export function shapeOf(type: Type): TypeShape {
  switch (type.kind) {
    case "primitive":
      return flat(PRIMITIVES[type.subtype].size, PRIMITIVES[type.subtype].size);
    case "framework_error":
      return flat(4, 4);
    case "handle":
    case "endpoint":
      return { ...flat(4, 4), max_handles: 1 };
    case "experimental_pointer":
      return flat(8, 8);
    case "string_array":
      return flat(type.count, 1);
    case "string":
      return outOfLine(16, flat(1, 1), type.bound ?? MAX_SIZE);
    case "vector":
      return outOfLine(16, shapeOf(type.element.type), type.bound ?? MAX_SIZE);
    case "box":
      return outOfLine(8, known(type.target.shape), 1);
    case "layout":
      return known(type.target.shape);
    case "array": {
      const element = shapeOf(type.element.type);
      return saturate({
        ...element,
        inline_size: type.count * element.inline_size,
        max_handles: type.count * element.max_handles,
        max_out_of_line: type.count * element.max_out_of_line,
      });
    }
  }
}
