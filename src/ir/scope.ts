import type { DeclarationKind, Element, Library } from "./declarations.js";
import { IrError } from "./ir-error.js";
import type { CompoundIdentifier, PrimitiveSubtype, TypeShape } from "./types.js";

export interface Declared {
  readonly kind: DeclarationKind;
  readonly name: CompoundIdentifier;
  /** Of a layout. */
  readonly shape?: TypeShape | undefined;
  /** Of an enum or bits. */
  readonly subtype?: PrimitiveSubtype | undefined;
}

/** Lists all that a library declares. */
export function declaredBy(library: Library): Declared[] {
  const all = (kind: DeclarationKind, list: readonly (Element & { type_shape_v2?: TypeShape })[]): Declared[] =>
    list.map(({ name, type_shape_v2 }) => ({ kind, name, shape: type_shape_v2 }));
  return [
    ...library.bits_declarations.map(({ name, type }): Declared => {
      return { kind: "bits", name, subtype: type.kind_v2 === "primitive" ? type.subtype : undefined };
    }),
    ...library.enum_declarations.map(({ name, type }): Declared => ({ kind: "enum", name, subtype: type })),
    ...library.new_type_declarations.map(({ name, type }): Declared => {
      return { kind: "new_type", name, shape: type.type_shape_v2 };
    }),
    ...all("alias", library.alias_declarations),
    ...all("const", library.const_declarations),
    ...all("experimental_resource", library.experimental_resource_declarations),
    ...all("overlay", library.overlay_declarations ?? []),
    ...all("protocol", library.protocol_declarations),
    ...all("service", library.service_declarations),
    ...all("struct", library.struct_declarations),
    ...all("table", library.table_declarations),
    ...all("union", library.union_declarations),
  ];
}

/** The names that the IR under check can use, and the way to refuse it. */
export class CheckScope {
  private readonly file: string;
  private readonly othersOptional: boolean;
  private readonly others: ReadonlyMap<string, Library> | undefined;
  private readonly indexes = new Map<string, Map<string, Declared>>();

  constructor(
    library: Library,
    file: string,
    others: ReadonlyMap<string, Library> | undefined,
    othersOptional: boolean,
  ) {
    this.file = file;
    this.othersOptional = othersOptional;
    this.others = others;
    this.index(library);
  }

  fail(place: string, reason: string): never {
    throw new IrError(this.file, `${place}: ${reason}`);
  }

  /** Fails unless `name` is one of `kinds`. Gives undefined for a name of another library that was not given. */
  resolve(place: string, name: CompoundIdentifier, kinds: readonly DeclarationKind[]): Declared | undefined {
    const owner = name.slice(0, name.indexOf("/"));
    if (this.othersOptional && !this.indexes.has(owner) && !this.others?.has(owner)) return undefined;
    const found = (this.indexes.get(owner) ?? this.index(this.other(place, owner))).get(name);
    if (!found) this.fail(place, `it uses ${name}, which library ${owner} does not declare`);
    if (!kinds.includes(found.kind)) this.fail(place, `${name} has kind ${found.kind}; expected ${kinds.join(" or ")}`);
    return found;
  }

  /** Fails if two of `values` are equal. */
  distinct(place: string, what: string, values: readonly (string | number | bigint)[]): void {
    const seen = new Set<unknown>();
    for (const value of values) {
      if (seen.has(value)) this.fail(place, `the ${what} ${value} is used twice`);
      seen.add(value);
    }
  }

  private other(place: string, name: string): Library {
    const library = this.others?.get(name);
    return library ?? this.fail(place, `it uses library ${name}, which is not among the inputs; add its IR or sources`);
  }

  private index(library: Library): Map<string, Declared> {
    const index = new Map(declaredBy(library).map((declared) => [declared.name, declared]));
    this.indexes.set(library.name, index);
    return index;
  }
}
