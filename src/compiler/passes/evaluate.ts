import { evaluateAttributes } from "../evaluate/attributes.js";
import {
  evaluateBits,
  evaluateConst,
  evaluateEnum,
  evaluateOverlay,
  evaluateResource,
  evaluateService,
  evaluateStruct,
  evaluateTable,
  evaluateUnion,
} from "../evaluate/layouts.js";
import { evaluateProtocol } from "../evaluate/protocols.js";
import { evaluateType } from "../evaluate/type-uses.js";
import type { Library, Revision } from "../model/library.js";
import type { DeclarationKind } from "../syntax/nodes.js";

const RULES: Partial<Record<DeclarationKind, (revision: Revision) => void>> = {
  bits: evaluateBits,
  const: evaluateConst,
  enum: evaluateEnum,
  overlay: evaluateOverlay,
  protocol: evaluateProtocol,
  resource: evaluateResource,
  service: evaluateService,
  struct: evaluateStruct,
  table: evaluateTable,
  union: evaluateUnion,
};

/** Works out attributes, types and values, and applies the rules of each kind of declaration. */
export function evaluateRevisions(library: Library): void {
  library.attributes = evaluateAttributes(library.element, { library, version: library.selected });
  for (const revision of library.order) {
    const { declaration } = revision;
    revision.attributes = evaluateAttributes(declaration, revision);
    revision.type = declaration.type && evaluateType(declaration.type, revision);
    for (const field of revision.fields) {
      const { member } = field;
      field.attributes = evaluateAttributes(member, revision);
      if (member.type && member.kind !== "compose") field.type = evaluateType(member.type, revision);
    }
    RULES[declaration.kind]?.(revision);
  }
}
