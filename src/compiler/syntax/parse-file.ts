import { limits } from "../common/limits.js";
import { isLibraryPart } from "../common/names.js";
import { Source, type SourceFile } from "../common/source.js";
import { hints } from "../diagnostics/catalogue.js";
import { Cursor, type SyntaxOptions } from "./cursor.js";
import {
  type AttributeNode,
  bareType,
  type Declaration,
  type DeclarationKind,
  type Element,
  type FileNode,
  type Member,
  newDeclaration,
  newElement,
  type Using,
} from "./nodes.js";
import { parseAttributes, parseConstant } from "./parse-attributes.js";
import { parseProtocol } from "./parse-protocols.js";
import { parseType } from "./parse-types.js";

type DeclarationParser = (cursor: Cursor, attributes: AttributeNode[]) => Declaration;

const PARSERS: ReadonlyMap<string, DeclarationParser> = new Map([
  ["alias", parseAlias],
  ["const", parseConst],
  ["type", parseTypeDeclaration],
  ["service", parseService],
  ["resource_definition", parseResource],
  ["protocol", parseProtocol],
  ["open", parseProtocol],
  ["ajar", parseProtocol],
  ["closed", parseProtocol],
]);

/** Words that began a declaration before `type Name = ...` did. */
const ANCIENT_STARTS = [
  "struct",
  "table",
  "union",
  "xunion",
  "enum",
  "bits",
  "interface",
  "strict",
  "flexible",
  "resource",
];

/**
 * Parses a file as far as it can, and gives nothing if even the library's name is unclear.
 * With `headerOnly` it stops at the first declaration.
 */
export function parseFile(file: SourceFile, options: SyntaxOptions, headerOnly = false): FileNode | undefined {
  const source = new Source(file);
  if (source.text.length > limits.fileLength) {
    return options.reporter.report("fileTooLong", { source, start: 0, end: 0 }, source.text.length, limits.fileLength);
  }
  const cursor = new Cursor(source, options);
  const library = cursor.statement(() => parseLibrary(cursor));
  if (!library) return undefined;

  const node: FileNode = { library, usings: [], declarations: [] };
  let pastHeader = false;
  while (!cursor.seesKind("end") && !(headerOnly && pastHeader)) {
    const attributes = cursor.attempt(() => parseAttributes(cursor));
    if (!attributes || cursor.seesKind("end")) continue;
    if (cursor.sees("using")) {
      const using = cursor.statement(() => parseUsing(cursor, attributes));
      if (using) node.usings.push(using);
      if (using && pastHeader) options.reporter.report("lateImport", using.span);
      continue;
    }
    pastHeader = true;
    const declaration = headerOnly ? undefined : cursor.statement(() => parseDeclaration(cursor, attributes));
    if (declaration) node.declarations.push(declaration);
  }
  return node;
}

function parseLibrary(cursor: Cursor): Element<"library"> {
  const attributes = parseAttributes(cursor);
  cursor.expectKeyword("library", hints.library);
  const { parts, span } = cursor.dottedName();
  const invalid = parts.find((part) => !isLibraryPart(part));
  if (invalid !== undefined) cursor.fail("invalidLibraryName", span, invalid);
  return newElement("library", parts.join("."), span, attributes);
}

function parseUsing(cursor: Cursor, attributes: AttributeNode[]): Using {
  cursor.advance();
  const { parts, span } = cursor.dottedName();
  if (cursor.sees("=")) cursor.expect(";", hints.ancient);
  return { name: parts.join("."), alias: cursor.accept("as") ? cursor.name().text : undefined, span, attributes };
}

function parseDeclaration(cursor: Cursor, attributes: AttributeNode[]): Declaration {
  const parse = cursor.seesKind("word") && PARSERS.get(cursor.token.text);
  if (parse) return parse(cursor, attributes);
  const ancient = ANCIENT_STARTS.some((word) => cursor.sees(word)) && !cursor.sees("protocol", 1);
  return cursor.fail("expectedDeclaration", cursor.token, cursor.found, ancient ? hints.ancient : cursor.ancientHint);
}

/** Takes a declaration's keyword and name. */
function begin(cursor: Cursor, kind: DeclarationKind, attributes: AttributeNode[]): Declaration {
  cursor.advance();
  const name = cursor.name();
  return newDeclaration(kind, name.text, name, attributes);
}

function parseAlias(cursor: Cursor, attributes: AttributeNode[]): Declaration {
  const alias = begin(cursor, "alias", attributes);
  cursor.expect("=");
  alias.type = parseType(cursor);
  return alias;
}

function parseConst(cursor: Cursor, attributes: AttributeNode[]): Declaration {
  const constant = begin(cursor, "const", attributes);
  constant.type = parseType(cursor);
  cursor.expect("=");
  constant.value = parseConstant(cursor);
  return constant;
}

function parseTypeDeclaration(cursor: Cursor, attributes: AttributeNode[]): Declaration {
  const named = begin(cursor, "new_type", attributes);
  cursor.expect("=");
  named.type = parseType(cursor);
  const layout = named.type.layout.inline;
  if (!layout) return named;

  const [inner] = layout.attributes;
  if (inner && (!cursor.is2022 || attributes.length > 0)) {
    const hint = attributes.length === 0 ? hints.dialect2022 : undefined;
    cursor.options.reporter.report("attributeAfterEquals", inner.span, hint);
  }
  layout.name = named.name;
  layout.span = named.span;
  layout.origin = "named";
  if (!inner) layout.attributes = attributes;
  return layout;
}

function parseTypedMember(cursor: Cursor, kind: "service member" | "property"): Member {
  const attributes = parseAttributes(cursor);
  const name = cursor.name();
  const member = newElement(kind, name.text, name, attributes);
  member.type = parseType(cursor);
  return member;
}

function parseService(cursor: Cursor, attributes: AttributeNode[]): Declaration {
  const service = begin(cursor, "service", attributes);
  service.members = cursor.block(() => parseTypedMember(cursor, "service member"));
  return service;
}

function parseResource(cursor: Cursor, attributes: AttributeNode[]): Declaration {
  const resource = begin(cursor, "resource", attributes);
  if (cursor.accept(":")) resource.type = bareType(cursor.dottedName());
  cursor.expect("{");
  cursor.expectKeyword("properties");
  if (cursor.sees("{") && cursor.sees("}", 1)) cursor.options.reporter.report("noProperties", cursor.previous);
  resource.members = cursor.block(() => parseTypedMember(cursor, "property"));
  cursor.expect(";");
  cursor.expect("}");
  return resource;
}
