import { attributeMessages } from "./attribute-messages.js";
import { nameMessages } from "./name-messages.js";
import { protocolMessages } from "./protocol-messages.js";
import { syntaxMessages } from "./syntax-messages.js";
import { typeMessages } from "./type-messages.js";
import { versionMessages } from "./version-messages.js";

/** Diagnostics for which fidlc has no number. */
const ownMessages = {
  invalidInput: ["zr-0001", "cannot compile: %reason%"],
  invalidSelection: ["zr-0002", "cannot select '%selection%': %reason%"],
  unknownExperiment: ["zr-0003", "'%name%' is not an experiment; they are %experiments%"],
  unexpectedLibraryName: ["zr-0004", "this library is named '%name%', but '%expected%' was asked for"],
  unusedLibrary: ["zr-0005", "library '%name%' is given, but '%target%' does not depend on it", "warning"],
  fileTooLong: ["zr-0006", "this file has %length% characters, and the limit is %limit%"],
  nameTooLong: ["zr-0007", "this name is longer than the limit of %limit% characters"],
  nestedTooDeeply: ["zr-0008", "this is nested more deeply than the limit of %limit% levels"],
  expandsTooFar: ["zr-0009", "versions, composition and long constants repeat more than the limit of %limit% items"],
  tooManyErrors: ["zr-0010", "stopping after %limit% errors"],
  libraryTooLarge: ["zr-0011", "this library has more than the limit of %limit% declarations and members"],
  composedLosesExtended: [
    "zr-0012",
    "the methods of '%composed%' are not @extended here; put that attribute on '%protocol%' too",
    "warning",
  ],
  composesTooMuch: [
    "zr-0013",
    "'compose' copies more than the limit of %limit% methods into protocols, all libraries together",
  ],
} as const;

/** Every diagnostic, as its id, its message and, for a warning, its severity. */
export const catalogue = {
  ...syntaxMessages,
  ...nameMessages,
  ...typeMessages,
  ...protocolMessages,
  ...attributeMessages,
  ...versionMessages,
  ...ownMessages,
} as const satisfies Record<string, readonly [id: string, message: string, severity?: "warning"]>;

export type DiagnosticKind = keyof typeof catalogue;

/** Sentences added to a message when the cause looks like another dialect or language. */
export const hints = {
  dialect2022: "This is FIDL as written in 2022, which --dialect 2022 compiles.",
  dialectToday: "This is today's FIDL: compile it without --dialect 2022.",
  ancient:
    "This looks like FIDL's old syntax, from before mid-2021, which no dialect compiles; rewrite it in today's syntax.",
  library: "A file begins with the name of its library, as in 'library example.echo;'.",
  member: "A member is a name and then a type, as in 'value string;'.",
  payload: "Parameters go in a struct, as in 'Method(struct { value string; })'.",
  number: "FIDL's numbers have a size: int8 to int64, uint8 to uint64, float32 or float64.",
  boolean: "FIDL spells it 'bool'.",
} as const;
