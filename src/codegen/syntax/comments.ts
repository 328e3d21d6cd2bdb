import type { Attribute } from "../../ir/index.js";
import { printable } from "../../text/index.js";
import type { Lines } from "./lines.js";

interface Documented {
  deprecated?: boolean;
  maybe_attributes?: Attribute[];
}

export function findAttribute(element: Documented, name: string): Attribute | undefined {
  return element.maybe_attributes?.find((attribute) => attribute.name === name);
}

export function attributeArgument(element: Documented, attribute: string, argument = "value"): string | undefined {
  return findAttribute(element, attribute)?.arguments.find(({ name }) => name === argument)?.value.value;
}

/** The JSDoc of an element: its doc comment, then `declaration` (how FIDL spells it), then its deprecation. */
export function jsDoc(element: Documented, declaration?: string): Lines {
  const lines = paragraph(attributeArgument(element, "doc") ?? "");
  if (declaration !== undefined) {
    if (lines.length > 0) lines.push("");
    lines.push(`FIDL: \`${escapeComment(declaration)}\``);
  }
  // Before versioning, libraries said so with an attribute of their own.
  if (element.deprecated || findAttribute(element, "deprecated")) {
    const note = attributeArgument(element, "available", "note") ?? attributeArgument(element, "deprecated") ?? "";
    lines.push(["@deprecated", ...paragraph(note)].join(" "));
  }
  if (lines.length <= 1) return lines.map((line) => `/** ${line} */`);
  return ["/**", lines.map((line) => ` * ${line}`.trimEnd()), " */"];
}

function paragraph(text: string): string[] {
  const lines = text.split(/\r\n?|\n/).map((line) => escapeComment(line.replace(/^ /, "")).trimEnd());
  const first = lines.findIndex((line) => line !== "");
  return first < 0 ? [] : lines.slice(first, lines.findLastIndex((line) => line !== "") + 1);
}

/** Makes a line of the user's text mean nothing to a compiler or bundler, while it still reads the same as Markdown. */
function escapeComment(line: string): string {
  return (
    printable(line.replaceAll("\t", "    "))
      .replaceAll("*/", "*\\/")
      // Tools search comments for these, whatever stands before them.
      .replace(/@(?=internal|license|preserve|jsx|ts-|vite|jest|__)|#(?=__)|(?<=source(?:Mapping)?URL)=/g, entity)
      .replace(/(?<![\w`])@(?=\w)/g, "\\@")
  );
}

function entity(character: string): string {
  return `&#${character.charCodeAt(0)};`;
}
