import { DEFAULT_CHANNEL_RIGHTS, ObjectType } from "../../../channel/index.js";
import { primitiveName, withKeys } from "../../../codegen/index.js";
import type { Bits, Element, Enum, Library, Method, Struct, Table, Type } from "../../../ir/index.js";
import type { LayoutShape, NamedShape, Shape } from "../../../wire/index.js";
import { type Integer, type IntegerType, MAX_COUNT } from "../../../wire/index.js";
import { sizeOf } from "../inspect/shape.js";
import { CodingError } from "./coding-error.js";

/** A method under the protocol that has it. */
export interface NamedMethod {
  /** Such as "fuchsia.examples/Echo.EchoString". */
  readonly name: string;
  readonly method: Method;
  readonly isExtended: boolean;
}

/** The types and methods of some libraries. */
export class Schema {
  private readonly makers = new Map<string, () => Shape>();
  private readonly shapes = new Map<string, Shape>();
  private readonly methods: NamedMethod[];

  constructor(libraries: readonly Library[]) {
    const add = <T extends Element>(declarations: readonly T[], make: (declaration: T) => Shape): void => {
      for (const each of declarations) this.makers.set(each.name, () => make(each));
    };
    for (const library of libraries) {
      add([...library.external_struct_declarations, ...library.struct_declarations], (each) => this.struct(each));
      add(library.table_declarations, (each) => this.enveloped("table", each));
      add(library.union_declarations, (each) => this.enveloped("union", each));
      add(library.enum_declarations, enumShape);
      add(library.bits_declarations, bitsShape);
      add([...library.alias_declarations, ...library.new_type_declarations], ({ type }) => this.shapeOf(type));
    }
    this.methods = libraries
      .flatMap((library) => library.protocol_declarations)
      .flatMap((protocol) => {
        const isExtended = hasAttribute(protocol, "extended");
        return protocol.methods.map((method) => ({ name: `${protocol.name}.${method.name}`, method, isExtended }));
      });
  }

  /** A type by its full name, or by its own if only one library has that. */
  type(name: string): NamedShape {
    const shape = this.named(choose("type", name, [...this.makers.keys()]));
    if ("name" in shape) return shape;
    throw new CodingError(`${name} is not a struct, table, union, enum or bits`);
  }

  /** A method by its full name, or by as much of the end of that as tells it from the others. */
  method(name: string): NamedMethod {
    const byName = new Map(this.methods.map((method) => [method.name, method]));
    return byName.get(choose("method", name, [...byName.keys()])) as NamedMethod;
  }

  /** A method that other protocols compose is named after the one that declares it, if it can carry the message. */
  methodWith(ordinal: bigint, isLarge: boolean): NamedMethod | undefined {
    const all = this.methods.filter(({ method }) => BigInt(method.ordinal) === ordinal);
    const extended = all.filter(({ isExtended }) => isExtended);
    const found = isLarge && extended.length > 0 ? extended : all;
    return found.find(({ method }) => !method.is_composed) ?? found[0];
  }

  shapeOf(type: Type): Shape {
    const shape = this.required(type);
    const element: Shape = "nullable" in type && type.nullable ? optional(shape) : shape;
    // IR comes from outside, and the decoder trusts sizes.
    if (sizeOf(element) === type.type_shape_v2.inline_size) return element;
    throw new CodingError(`the IR gives a wrong size for a type of kind ${type.kind_v2}`);
  }

  private required(type: Type): Shape {
    switch (type.kind_v2) {
      case "primitive":
        return { kind: "primitive", type: primitiveName(type) };
      case "internal":
        return { kind: "primitive", type: "frameworkError" };
      case "string":
        return { kind: "string", bound: type.maybe_element_count ?? MAX_COUNT };
      case "string_array":
        return { kind: "byteArray", count: type.element_count };
      case "array": {
        const [element, count] = [this.shapeOf(type.element_type), type.element_count];
        return isByte(element) ? { kind: "byteArray", count } : { kind: "array", element, count };
      }
      case "vector": {
        const [element, bound] = [this.shapeOf(type.element_type), type.maybe_element_count ?? MAX_COUNT];
        return isByte(element) ? { kind: "bytes", bound } : { kind: "vector", element, bound };
      }
      case "handle":
        return { kind: "handle", objectType: type.obj_type, rights: type.rights };
      case "endpoint":
        return { kind: "handle", objectType: ObjectType.CHANNEL, rights: DEFAULT_CHANNEL_RIGHTS };
      case "identifier":
        return this.named(type.identifier);
      default:
        throw new CodingError(`a type of kind ${type.kind_v2} cannot be sent in a message`);
    }
  }

  private named(name: string): Shape {
    const shape = this.shapes.get(name) ?? this.makers.get(name)?.();
    if (shape === undefined) {
      throw new CodingError(`the type ${name} is needed: give the sources or IR of library ${name.split("/")[0]} too`);
    }
    this.shapes.set(name, shape);
    return shape;
  }

  private struct(declaration: Struct): LayoutShape {
    const members = declaration.members.map((member) => ({ ...member, ordinal: member.field_shape_v2.offset }));
    return this.layout("struct", { ...declaration, members, strict: true });
  }

  private enveloped(kind: "table" | "union", declaration: Table): LayoutShape {
    return this.layout(kind, {
      ...declaration,
      members: declaration.members.toSorted((a, b) => a.ordinal - b.ordinal),
    });
  }

  private layout(kind: LayoutShape["kind"], declaration: Table): LayoutShape {
    const { name, resource, strict, members, type_shape_v2 } = declaration;
    const sensitive = hasAttribute(declaration, "sensitive");
    const flexible = kind === "union" && !strict;
    const layout: LayoutShape = {
      kind,
      name,
      size: type_shape_v2.inline_size,
      resource,
      flexible,
      sensitive,
      members: [],
    };
    // Kept before its members are looked at, since they may refer to it.
    this.shapes.set(name, layout);
    for (const member of withKeys(members)) {
      const { key, ordinal: position, type } = member;
      layout.members.push({
        key,
        position,
        shape: this.shapeOf(type),
        sensitive: !sensitive && hasAttribute(member, "sensitive"),
      });
    }
    return layout;
  }
}

function optional(element: Shape): Shape {
  return { kind: element.kind === "struct" ? "box" : "optional", element };
}

function isByte(shape: Shape): boolean {
  return shape.kind === "primitive" && shape.type === "uint8";
}

function hasAttribute({ maybe_attributes = [] }: Element, wanted: string): boolean {
  return maybe_attributes.some(({ name }) => name === wanted);
}

function integer(type: IntegerType, digits: string): Integer {
  return type.endsWith("64") ? BigInt(digits) : Number(digits);
}

function namesOf(type: IntegerType, members: Enum["members"]): Map<Integer, string> {
  return new Map(members.map((member) => [integer(type, member.value.value), member.name]));
}

function enumShape({ name, type, members, strict }: Enum): Shape {
  return { kind: "enum", name, type, names: namesOf(type, members), flexible: !strict };
}

function bitsShape(bits: Bits): Shape {
  if (bits.type.kind_v2 !== "primitive") throw new CodingError(`the bits ${bits.name} are not of an integer type`);
  const type = primitiveName(bits.type) as IntegerType;
  const names = namesOf(type, bits.members);
  return { kind: "bits", name: bits.name, type, mask: integer(type, bits.mask), names, flexible: !bits.strict };
}

const MOST_LISTED = 10;

/** Dots and slashes count alike, and case only if it must. */
function choose(what: string, wanted: string, names: readonly string[]): string {
  const dotted = (name: string): string => `.${name.replaceAll("/", ".")}`;
  const exactly = names.filter((name) => dotted(name).endsWith(dotted(wanted)));
  const loosely = names.filter((name) => dotted(name).toLowerCase().endsWith(dotted(wanted).toLowerCase()));
  const found = names.includes(wanted) ? [wanted] : exactly.length > 0 ? exactly : loosely;
  if (found.length === 1) return found[0] as string;
  const list = (some: readonly string[]): string =>
    some.slice(0, MOST_LISTED).join(", ") + (some.length > MOST_LISTED ? ` and ${some.length - MOST_LISTED} more` : "");
  if (found.length > 1) throw new CodingError(`the ${what} "${wanted}" could be any of ${list(found)}`);
  const stem = (wanted.split(/[./]/).at(-1) ?? "").slice(0, 4).toLowerCase();
  const similar = names.filter((name) => name.slice(name.indexOf("/")).toLowerCase().includes(stem));
  const known = similar.length > 0 ? similar : names;
  throw new CodingError(`there is no ${what} "${wanted}"; the libraries have ${list(known) || "none"}`);
}
