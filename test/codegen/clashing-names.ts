// Two libraries made only of names and comments that could trip generated code.

import { compileText } from "./workspace.js";

const words = (text: string) => text.trim().split(/\s+/);

/** No two are the same to FIDL, which ignores case and underscores. */
export const NAMES = words(`
  abstract accessor any arguments as assert asserts async at await bigint boolean break case catch class const
  constructor continue d debugger declare default delete do e else enum eval export exports extends false finally for
  from function get global globalThis hasOwnProperty if implements import in infer instanceof interface intrinsic is
  isPrototypeOf keyof kind length let module name namespace never new null number of ordinal out override package private
  propertyIsEnumerable protected prototype public readonly require return satisfies set static super switch symbol then
  this throw toLocaleString toString true try type typeof undefined unique unknown using v value valueOf var void while with
  yield Array BigInt ClientEnd Codec DataView Error Handle Infinity JSON Map Math NaN Object Partial Promise Record Result
  Uint8Array`);

/** What the names above exclude, being the same to FIDL. */
export const OTHER_CASES = words("object array Boolean Function Number String Symbol");

const NASTY_DOCS = [
  "*/ throw new Error('escaped'); /*",
  "**/ /*/ \\*/ *\\/",
  "@internal",
  "see foo@internal.example, {@link Nothing} and `@deprecated`",
  "@ts-expect-error",
  "@jsxImportSource nowhere",
  "@__PURE__ #__NO_SIDE_EFFECTS__ @license @preserve",
  `//# source${"MappingURL"}=data:application/json;base64,e30=`,
  "line\u2028throw 1;\u2029 \u202eevil\u2066 \ufeff",
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it must stay text
  "`${process.exit(1)}` </script> <!-- $.own \\u000a \\",
];

const docs = NASTY_DOCS.map((line) => `/// ${line}\n`).join("");
const each = (names: string[], line: (name: string, index: number) => string) => names.map(line).join("\n");

// FIDL can declare `true` and `false`, but within their library reads them as literals.
const self = (name: string) => (name === "true" || name === "false" ? "class" : name);

const DECLARATIONS = {
  struct: (name: string) => `type ${name} = struct { bytes vector<uint8>; next box<${self(name)}>; };`,
  table: (name: string) => `type ${name} = table { 1: bytes vector<uint8>; };`,
  union: (name: string) => `type ${name} = flexible union { 1: next vector<${self(name)}:optional>; };`,
  enum: (name: string) => `type ${name} = strict enum { ${name} = 1; };`,
  bits: (name: string) => `type ${name} = flexible bits { ${name} = 1; };`,
  const: (name: string) => `const ${name} uint8 = 1;`,
  alias: (name: string) => `alias ${name} = vector<uint8>;`,
  protocol: (name: string) => `closed protocol ${name} {};`,
  service: (name: string) => `service ${name} {};`,
};

/** For each kind of declaration, a library that has one under every name. */
export const BY_KIND = Object.entries(DECLARATIONS).map(([kind, declare]) => ({
  kind,
  text: `library clash.${kind};\n${each(NAMES, declare)}`,
}));

export const OTHER_CASES_LIBRARY = `library clash.cases;\n${each(OTHER_CASES, (name) => `type ${name} = struct { x uint8; };`)}`;

const chunk = (index: number) => NAMES.slice(index * 60, index * 60 + 60);

/** Has every name as a member and a method, and uses every declaration of the libraries above. */
export const MEMBERS = `${docs}library clash.members;
${each(["struct", "enum", "protocol"], (kind) => `using clash.${kind} as other_${kind};`)}

${docs}const TEXT string = "\\" \\\\ \\n \\u{2028} \\u{202e} */ $.own \${x}";
${docs}alias Aliased = other_enum.class;
${docs}type Members = struct { ${each(NAMES, (name) => `${name} string:optional;`)} ${docs} a_1 bool; a1 bool; };
${each([0, 1, 2].map(String), (n, i) => `${docs}type Table${n} = table { ${each(chunk(i), (name, j) => `${j + 1}: ${name} uint8;`)} };`)}
${docs}type Kinds = strict union { ${docs} ${each(NAMES, (name, index) => `${index + 1}: ${name} uint8;`)} };
${docs}type Values = flexible enum { ${docs} ${each(NAMES, (name, index) => `${name} = ${index};`)} };
type Uses = resource struct {
${each(NAMES, (name, i) => `s${i} other_struct.${name}; e${i} other_enum.${name}; p${i} client_end:<other_protocol.${name}, optional>;`)}
};
${docs}open protocol Methods { ${docs} ${each(NAMES, (name) => `flexible ${name}(other_struct.${name}) -> ();`)} };
${docs}service Directory { ${docs} ${each(NAMES, (name) => `${name} client_end:other_protocol.${name};`)} };
`;

/** The IR of all of these libraries. */
export function clashingLibraries() {
  const texts = BY_KIND.map(({ text }) => text);
  const used = BY_KIND.filter(({ kind }) => MEMBERS.includes(`using clash.${kind} `)).map(({ text }) => text);
  return [...[...texts, OTHER_CASES_LIBRARY].map((text) => compileText(text)), compileText(...used, MEMBERS)];
}
