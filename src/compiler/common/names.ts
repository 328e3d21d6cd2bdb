// The spelling rules for FIDL names.

const LOWER_WORD = /^[a-z][a-z0-9]*$/;
const IDENTIFIER = /^[A-Za-z]\w*$/;

/** Whether `text` can be a platform, or one part of a library's name. */
export function isLibraryPart(text: string): boolean {
  return LOWER_WORD.test(text);
}

export function isIdentifier(text: string): boolean {
  return IDENTIFIER.test(text) && !text.endsWith("_");
}

/** Whether `text` has the form `some.library/Protocol.Method`. */
export function isFullSelector(text: string): boolean {
  const [library = "", method = "", ...rest] = text.split("/");
  const names = method.split(".");
  return (
    rest.length === 0 && library.split(".").every(isLibraryPart) && names.length === 2 && names.every(isIdentifier)
  );
}

/** Whether `text` has the form `some.library.Protocol`. */
export function isDiscoverableName(text: string): boolean {
  const parts = text.split(".");
  return isIdentifier(parts.pop() ?? "") && parts.length > 0 && parts.every(isLibraryPart);
}

const WORD_BOUNDARY = /(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|_+/;

function words(name: string): string[] {
  return name.split(WORD_BOUNDARY).filter((word) => word !== "");
}

/** The form under which `FooBar`, `foo_bar` and `FOO_BAR` are one name. */
export function canonical(name: string): string {
  return words(name).join("_").toLowerCase();
}

/** Case conversion drops the `k` of a C++-style constant. */
function withoutK(name: string): string {
  return name.replace(/^k(?=[A-Z])/, "");
}

export function snakeCase(name: string): string {
  return canonical(withoutK(name));
}

export function upperCamelCase(name: string): string {
  let result = "";
  for (const word of words(withoutK(name))) {
    // Two numbers would otherwise run together.
    if (/^\d\d$/.test(result.slice(-1) + word.charAt(0))) result += "_";
    result += word.charAt(0).toUpperCase() + word.slice(1).toLowerCase();
  }
  return result;
}

/** Orders by code unit, as fidlc orders declarations. */
export function compareNames(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}
