import type { Library } from "../../src/ir/index.js";

const byName = (items, describe) => Object.fromEntries(items.map((item) => [item.name, describe(item)]));

/** What a library's IR says of each declaration, in the form in which the corpus records it. */
export function factsOf(ir: Library) {
  const facts = {};
  for (const [name, kind] of Object.entries(ir.declarations)) facts[name] = { kind };
  for (const kind of new Set(Object.values(ir.declarations))) {
    for (const declaration of ir[`${kind}_declarations`]) {
      const { name, strict, resource, openness, type_shape_v2: shape, members, methods, value, type } = declaration;
      const fact = Object.assign(facts[name], { strict, resource, openness, shape });
      if (kind === "const" && !type.subtype?.startsWith("float")) fact.value = value.value;
      if (kind === "struct") fact.members = byName(members, (member) => member.field_shape_v2);
      if (kind === "enum" || kind === "bits") fact.members = byName(members, (member) => member.value.value);
      if (methods)
        fact.methods = byName(methods, (method) => ({ ordinal: `${method.ordinal}`, strict: method.strict }));
    }
  }
  return facts;
}
