// Children that are created at run time get the checks that static ones got when the manifest was loaded.
import { list, object, oneOf, text } from "./checks.js";
import { type DynamicOffer, declarationsOf, type Link } from "./declarations.js";
import { adoptDocument } from "./parse.js";
import { placeOf } from "./places.js";
import { Problems } from "./problems.js";
import { dynamicOffer } from "./schema.js";
import type { Manifest } from "./types.js";
import { checkLink } from "./validate-routes.js";
import { didYouMean, quote } from "./values.js";
import { isName, url } from "./words.js";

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
}

/**
 * Checks a request against the manifest of the parent, and gives the offers in the form that routing reads.
 * Throws a `ManifestError`. Whether the name is free, and whether a dynamic sibling exists, is for the caller to know.
 */
export function checkDynamicChild(parent: Manifest, collectionName: string, request: DynamicChild): Link[] {
  const declarations = declarationsOf(parent);
  const collection = declarations.collections.get(collectionName);
  const problems = new Problems();
  if (!collection) {
    const hint = didYouMean(collectionName, declarations.collections.keys());
    problems.add(placeOf(parent), `there is no collection ${quote(collectionName)}${hint}`);
  }
  const longest = collection?.allow_long_names ? 1024 : 255;
  const name = text(`a name of up to ${longest} letters, digits, "_", "." and "-"`, (value) => isName(value, longest));
  const shape = { name, url, startup: oneOf("lazy", "eager"), offers: list(dynamicOffer) };
  const file = `the new child of #${collectionName}`;
  const child = adoptDocument(request, file) as DynamicChild;
  object("a dynamic child", shape, ["name", "url"])(child, "child", { file }, problems);
  problems.throwIfAny();

  const target = `#${collectionName}:${child.name}`;
  const links = (child.offers ?? []).flatMap((offer) => declarations.linksOf(offer, target));
  if (collection && links.length > 0 && collection.allowed_offers !== "static_and_dynamic") {
    const cure = 'give it allowed_offers: "static_and_dynamic"';
    problems.add(placeOf(collection), `the collection "${collectionName}" takes no dynamic offers; ${cure}`);
  }
  const seen = new Set<string>();
  for (const link of links) {
    checkLink(declarations, link, "offered", problems);
    const what = `${link.kind} "${link.name}"`;
    const repeated = seen.has(what) || declarations.offersTo(`#${collectionName}`, link).length > 0;
    if (repeated && link.kind !== "service")
      problems.add(placeOf(link.entry), `${what} is already offered to this child`);
    if (link.source.base === target) problems.add(placeOf(link.entry), `${what} is offered to its own source`);
    seen.add(what);
  }
  problems.throwIfAny();
  return links;
}
