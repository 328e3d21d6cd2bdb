// Children that are created at run time get the checks that static ones got when the manifest was loaded.

import { type DynamicOffer, declarationsOf, type Link } from "../model/declarations.js";
import { Diagnostics } from "../model/diagnostics.js";
import { placeOf } from "../model/places.js";
import { didYouMean } from "../model/spelling.js";
import type { Manifest } from "../model/types.js";
import { showValue } from "../model/values.js";
import { anyObject, list, object, oneOf, text } from "../parse/checks.js";
import { copyDocument } from "../parse/copy.js";
import { dynamicOffer } from "../parse/schema.js";
import { isName, url } from "../parse/strings.js";
import { checkLink } from "./routes.js";

/** A request to create a child in a collection. */
export interface DynamicChild {
  /** Its name within the collection. */
  readonly name: string;
  /** Its manifest, as for a static child. */
  readonly url: string;
  /** An eager child starts at once. The default is "lazy". */
  readonly startup?: "lazy" | "eager";
  /** Further offers to this child alone, each from the parent's point of view. */
  readonly offers?: readonly DynamicOffer[];
  /** Values for the keys of its `config` block that have `mutability: ["parent"]`. They are checked when it starts. */
  readonly config?: Readonly<Record<string, unknown>>;
}

/**
 * Checks a request against the manifest of the parent, and gives the offers in the form that routing reads.
 * Throws a `ManifestError`. Whether the name is free, and whether a dynamic sibling exists, is for the caller to know.
 */
export function checkDynamicChild(parent: Manifest, collectionName: string, request: DynamicChild): Link[] {
  const declarations = declarationsOf(parent);
  const collection = declarations.collections.get(collectionName);
  const diagnostics = new Diagnostics();
  if (!collection) {
    const hint = didYouMean(collectionName, declarations.collections.keys());
    diagnostics.add(placeOf(parent), `there is no collection ${showValue(collectionName)}${hint}`);
  }
  const longest = collection?.allow_long_names ? 1024 : 255;
  const name = text(`a name of up to ${longest} letters, digits, "_", "." and "-"`, (value) => isName(value, longest));
  const shape = { name, url, startup: oneOf("lazy", "eager"), offers: list(dynamicOffer), config: anyObject };
  const file = `the new child of #${collectionName}`;
  const child = copyDocument(request, file) as DynamicChild;
  object("a dynamic child", shape, ["name", "url"])(child, "child", { file }, diagnostics);
  diagnostics.throwIfAny();

  const target = `#${collectionName}:${child.name}`;
  const links = (child.offers ?? []).flatMap((offer) => declarations.linksOf(offer, target));
  if (collection && links.length > 0 && collection.allowed_offers !== "static_and_dynamic") {
    const advice = 'give it allowed_offers: "static_and_dynamic"';
    diagnostics.add(placeOf(collection), `the collection "${collectionName}" takes no dynamic offers; ${advice}`);
  }
  const seen = new Set<string>();
  for (const link of links) {
    checkLink(declarations, link, "offered", diagnostics);
    const what = `${link.kind} "${link.name}"`;
    const repeated = seen.has(what) || declarations.offersTo(`#${collectionName}`, link).length > 0;
    if (repeated && link.kind !== "service")
      diagnostics.add(placeOf(link.entry), `${what} is already offered to this child`);
    if (link.source.base === target) diagnostics.add(placeOf(link.entry), `${what} is offered to its own source`);
    seen.add(what);
  }
  diagnostics.throwIfAny();
  return links;
}
