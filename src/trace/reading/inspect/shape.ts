// Sizes, names and other facts that follow from the shape of a type.

import { objectTypeName } from "../../../channel/index.js";
import { type IntegerType, type LayoutShape, type Shape, sizeOfInteger } from "../../../wire/index.js";

/** The inline size in bytes. */
export function sizeOf(shape: Shape): number {
  switch (shape.kind) {
    case "primitive":
      return shape.type === "bool" ? 1 : shape.type === "frameworkError" ? 4 : sizeOfInteger(shape.type as IntegerType);
    case "enum":
    case "bits":
      return sizeOfInteger(shape.type);
    case "string":
    case "bytes":
    case "vector":
      return 16;
    case "byteArray":
      return shape.count;
    case "array":
      return shape.count * sizeOf(shape.element);
    case "optional":
      return sizeOf(shape.element);
    case "box":
      return 8;
    case "handle":
      return 4;
    default:
      return shape.size;
  }
}

/** The type much as FIDL spells it, without bounds or library. */
export function typeName(shape: Shape): string {
  switch (shape.kind) {
    case "primitive":
      return shape.type;
    case "string":
      return "string";
    case "bytes":
      return "vector<uint8>";
    case "byteArray":
      return `array<uint8, ${shape.count}>`;
    case "vector":
    case "box":
      return `${shape.kind}<${typeName(shape.element)}>`;
    case "array":
      return `array<${typeName(shape.element)}, ${shape.count}>`;
    case "optional":
      return `${typeName(shape.element)}:optional`;
    case "handle":
      return shape.objectType === 0 ? "handle" : objectTypeName(shape.objectType);
    default:
      return shape.name.slice(shape.name.indexOf("/") + 1);
  }
}

/** The offset and size of each run of padding in a struct. An empty struct is one zero byte. */
export function paddingOf({ members, size }: LayoutShape): [offset: number, size: number][] {
  if (members.length === 0) return [[0, 1]];
  return members.flatMap(({ position, shape }, index): [number, number][] => {
    const end = position + sizeOf(shape);
    const next = members[index + 1]?.position ?? size;
    return next > end ? [[end, next - end]] : [];
  });
}

/** Whether a value of this type can hold anything that is `@sensitive`. */
export function holdsSensitive(root: Shape): boolean {
  // A Set visits what is added while it is being iterated.
  const reached = new Set([root]);
  for (const shape of reached) {
    if ("element" in shape) reached.add(shape.element);
    if (!("members" in shape)) continue;
    if (shape.sensitive || shape.members.some(({ sensitive }) => sensitive)) return true;
    for (const member of shape.members) reached.add(member.shape);
  }
  return false;
}
