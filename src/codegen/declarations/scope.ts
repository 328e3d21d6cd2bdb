import type { CompoundIdentifier, DeclarationKind, Library, LibraryDependency, Struct, Type } from "../../ir/index.js";
import { GenerateError } from "../syntax/generate-error.js";
import { count } from "../syntax/literals.js";
import { declaredName, namespaceName, splitName } from "../syntax/names.js";
import type { Rename } from "../syntax/statements.js";

/** What is known of a declaration. Of a library whose IR is not at hand, that is only its kind and size. */
interface Known {
  kind: DeclarationKind;
  size?: number | undefined;
  /** What an alias or a new type stands for. */
  target?: Type;
  isEmptySuccess?: boolean;
  /** Of a new type, once it has been seen through. */
  unwrapped?: Unwrapped;
}

interface Unwrapped {
  /** The first type along the chain that is not a new type itself. */
  type: Type;
  /** Levels of vectors and arrays, those within other new types included. */
  depth: number;
}

/** As in the compiler, whose limit does not reach into new types. */
const MAX_NESTING = 100;

export type Declarations = ReadonlyMap<CompoundIdentifier, Known>;

/** Everything that the libraries declare themselves. */
export function indexDeclarations(libraries: readonly Library[]): Declarations {
  const known = new Map<CompoundIdentifier, Known>();
  for (const library of libraries) {
    for (const struct of library.struct_declarations) known.set(struct.name, knownStruct(struct));
    for (const { name } of library.table_declarations) known.set(name, { kind: "table" });
    for (const { name } of library.union_declarations) known.set(name, { kind: "union" });
    for (const { name } of library.overlay_declarations ?? []) known.set(name, { kind: "overlay" });
    for (const { name } of library.enum_declarations) known.set(name, { kind: "enum" });
    for (const { name } of library.bits_declarations) known.set(name, { kind: "bits" });
    for (const { name } of library.protocol_declarations) known.set(name, { kind: "protocol" });
    for (const { name, type } of library.alias_declarations) known.set(name, { kind: "alias", target: type });
    for (const { name, type } of library.new_type_declarations) known.set(name, { kind: "new_type", target: type });
  }
  return known;
}

function knownStruct(struct: Struct): Known {
  return { kind: "struct", size: struct.type_shape_v2.inline_size, isEmptySuccess: struct.is_empty_success_struct };
}

/** What lies within all the vectors and arrays of a type, and how many of them there are. */
function innermost(outer: Type): { type: Type; depth: number } {
  let type = outer;
  let depth = 0;
  for (; "element_type" in type; depth++) type = type.element_type;
  return { type, depth };
}

/** The names that one module can see, and a record of what it has used and declared. */
export class ModuleScope {
  readonly library: Library;
  /** The libraries referred to so far, and whether for more than types. */
  readonly imports = new Map<string, "type" | "value">();
  /** The suffixed declarations, which are exported under their FIDL names as well. */
  readonly renames: Rename[] = [];
  private readonly isTypeScript: boolean;
  private readonly declared: Declarations;
  private readonly externalStructs = new Map<CompoundIdentifier, Known>();
  private readonly dependencies = new Map<string, LibraryDependency["declarations"]>();
  private readonly names = new Set<string>();

  constructor(library: Library, declared: Declarations, isTypeScript: boolean) {
    this.library = library;
    this.isTypeScript = isTypeScript;
    this.declared = declared;
    for (const { name, declarations } of library.library_dependencies) this.dependencies.set(name, declarations);
    for (const struct of library.external_struct_declarations)
      this.externalStructs.set(struct.name, knownStruct(struct));
  }

  /** Gives the name to declare something under. */
  declare(name: CompoundIdentifier, as: "type" | "value" = "value"): string {
    const { library, short } = splitName(name);
    if (library !== this.library.name) throw new GenerateError("it belongs to another library");
    if (this.names.has(short)) throw new GenerateError("it is declared twice");
    this.names.add(short);
    const declared = declaredName(short);
    if (declared !== short) this.renames.push({ local: declared, exported: short, isType: as === "type" });
    return declared;
  }

  /** Refers to a declaration as a type or as a value. */
  refer(name: CompoundIdentifier, as: "type" | "value"): string {
    this.lookUp(name);
    return this.qualifier(name, as) + declaredName(splitName(name).short);
  }

  /** Refers to the codec of a layout. */
  codec(name: CompoundIdentifier): string {
    const { kind } = this.lookUp(name);
    if (kind === "enum" || kind === "bits") return `${this.qualifier(name, "value")}${splitName(name).short}$codec`;
    if (kind === "struct" || kind === "table" || kind === "union") return this.refer(name, "value");
    throw new GenerateError(`${name} is not a struct, table, union, enum or bits, and so has no wire form`);
  }

  /** A type argument within an expression, which JavaScript leaves out. */
  typeArgument(type: string): string {
    return this.isTypeScript ? `<${type}>` : "";
  }

  kindOf(name: CompoundIdentifier): DeclarationKind {
    return this.lookUp(name).kind;
  }

  structSize(name: CompoundIdentifier): number {
    return count(this.lookUp(name).size ?? this.missing(name));
  }

  /** Whether a method's success type is the struct that stands for `()`. */
  isEmptySuccess(type: Type): boolean {
    if (type.kind_v2 !== "identifier") return false;
    const { kind, size, isEmptySuccess } = this.lookUp(type.identifier);
    const couldBe = kind === "struct" && size === 1 && type.identifier.endsWith("_Response");
    return isEmptySuccess ?? (couldBe && this.missing(type.identifier));
  }

  /** What an alias of this library stands for. Those of others are spelled out, which spares an import. */
  localAlias(name: CompoundIdentifier): Type | undefined {
    return splitName(name).library === this.library.name ? this.declared.get(name)?.target : undefined;
  }

  /** Sees through new types, which have the values and wire form of what they wrap. */
  resolve(type: Type): Type {
    const name = this.newTypeName(type);
    return name === undefined ? type : this.unwrap(name).type;
  }

  private newTypeName(type: Type): CompoundIdentifier | undefined {
    return type.kind_v2 === "identifier" && this.kindOf(type.identifier) === "new_type" ? type.identifier : undefined;
  }

  /** A chain may be long, so it is followed in a loop and only once. */
  private unwrap(first: CompoundIdentifier): Unwrapped {
    const chain = new Map<Known, Type>();
    let inner: Unwrapped | undefined;
    for (let name: CompoundIdentifier | undefined = first; name !== undefined; ) {
      const known = this.lookUp(name);
      inner = known.unwrapped;
      if (inner) break;
      if (chain.has(known)) throw new GenerateError(`${name} wraps itself; put a struct in between`);
      const target = known.target ?? this.missing(name);
      chain.set(known, target);
      name = this.newTypeName(innermost(target).type);
    }
    for (const [known, target] of [...chain].reverse()) {
      const own = innermost(target).depth;
      const depth = own + (inner?.depth ?? 0);
      if (depth > MAX_NESTING) throw new GenerateError(`${first} nests more than ${MAX_NESTING} levels deep`);
      inner = known.unwrapped = { type: inner && own === 0 ? inner.type : target, depth };
    }
    return inner ?? this.missing(first);
  }

  private qualifier(name: CompoundIdentifier, as: "type" | "value"): string {
    const { library } = splitName(name);
    if (library === this.library.name) return "";
    if (this.imports.get(library) !== "value") this.imports.set(library, as);
    return `${namespaceName(library)}.`;
  }

  private lookUp(name: CompoundIdentifier): Known {
    return this.declared.get(name) ?? this.externalStructs.get(name) ?? this.summary(name);
  }

  private summary(name: CompoundIdentifier): Known {
    const { kind, type_shape_v2 } = this.dependencies.get(splitName(name).library)?.[name] ?? this.missing(name);
    return { kind, size: type_shape_v2?.inline_size };
  }

  private missing(name: CompoundIdentifier): never {
    const { library } = splitName(name);
    if (library === this.library.name) throw new GenerateError(`it refers to ${name}, which is not declared as a type`);
    throw new GenerateError(`the IR does not say enough about ${name}; generate it together with library ${library}`);
  }
}
