import type { CompoundIdentifier } from "../../ir/index.js";
import { GenerateError } from "./generate-error.js";
import { stringLiteral } from "./literals.js";

const IDENTIFIER = /^[A-Za-z][A-Za-z0-9_]*$/;

const words = (text: string): string[] => text.trim().split(/\s+/);

/** Names that a module cannot declare as both a type and a value, or that generated code or a transpiler relies on. */
const RESERVED: ReadonlySet<string> = new Set([
  ...words(`
    arguments await break case catch class const continue debugger default delete do else enum eval export extends
    false finally for function if implements import in instanceof interface let new null package private protected
    public return static super switch this throw true try typeof var void while with yield`),
  ...words(`
    abstract any as asserts async bigint boolean declare global infer intrinsic keyof module namespace never number
    object readonly satisfies string symbol type undefined unique unknown using`),
  ...words("Infinity NaN Object Promise Symbol Uint8Array exports globalThis require"),
  // The parameters of generated functions.
  ...words("at d e ordinal v"),
]);

/** What every object has, and so what a table appears to hold when the member is absent. */
const INHERITED: ReadonlySet<string> = new Set(
  words("constructor hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString toString valueOf"),
);

/** `then` would make a client pass for a promise, and a class cannot have a method named `constructor`. */
const RESERVED_METHODS: ReadonlySet<string> = new Set(["constructor", "then"]);

export function identifier(name: string): string {
  if (typeof name === "string" && IDENTIFIER.test(name)) return name;
  throw new GenerateError(`${stringLiteral(name)} is not a FIDL identifier`);
}

export function libraryName(name: string): string {
  if (typeof name === "string" && name.split(".").every((part) => IDENTIFIER.test(part))) return name;
  throw new GenerateError(`${stringLiteral(name)} is not the name of a FIDL library`);
}

export function splitName(name: CompoundIdentifier): { library: string; short: string } {
  const slash = typeof name === "string" ? name.indexOf("/") : -1;
  if (slash < 0) throw new GenerateError(`${stringLiteral(name)} is not a name of the form library/Declaration`);
  return { library: libraryName(name.slice(0, slash)), short: identifier(name.slice(slash + 1)) };
}

/** The name under which a module declares something. No FIDL name has a `$`, so the suffix cannot clash in turn. */
export function declaredName(short: string): string {
  return RESERVED.has(short) ? `${short}$` : short;
}

/** The name under which a module imports another library's. */
export function namespaceName(library: string): string {
  return `$${library.replaceAll(".", "$")}`;
}

export function isInherited(key: string): boolean {
  return INHERITED.has(key);
}

/** Splits into words as fidlc does, so `GetURL` and `get_url` both give `getUrl`. */
export function camelCase(name: string): string {
  return identifier(name)
    .split(/_+|(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/)
    .map(
      (word, index) =>
        (index === 0 ? "" : word.charAt(0).toUpperCase()) + word.slice(index === 0 ? 0 : 1).toLowerCase(),
    )
    .join("");
}

export type Keyed<T> = T & { readonly key: string };

/** Gives each member of a layout its property name. */
export function withKeys<T extends { name: string }>(
  members: readonly T[],
  reserved?: ReadonlySet<string>,
): Keyed<T>[] {
  // `a_1` and `a1` differ in FIDL but not in camel case: the one that is spelled like the key keeps it.
  const spelled = new Set(members.map(({ name }) => name));
  const taken = new Set(reserved);
  const clashes = new Map<string, number>();
  return members.map((member) => {
    const key = camelCase(member.name);
    if (!taken.has(key) && (key === member.name || !spelled.has(key))) {
      taken.add(key);
      return { ...member, key };
    }
    const count = (clashes.get(key) ?? 0) + 1;
    clashes.set(key, count);
    return { ...member, key: `${key}$${count > 1 ? count : ""}` };
  });
}

/** Gives each method of a protocol, or member of a service, its property name. */
export function withMethodKeys<T extends { name: string }>(methods: readonly T[]): Keyed<T>[] {
  return withKeys(methods, RESERVED_METHODS);
}
