import { fileURLToPath } from "node:url";
import { existing, packageRootOf } from "./folders.js";
import { DocumentReader, type IncludeOptions } from "./includes.js";
import { mergeDocuments } from "./merge.js";
import { adoptDocument } from "./parse.js";
import { Problems } from "./problems.js";
import type { Manifest } from "./types.js";
import { validate } from "./validate.js";

/**
 * Reads a .cml or .cmx file, merges its includes and validates the result, which is in CML's own shape.
 * Throws a `ManifestError` that lists the mistakes, each with its file and line.
 */
export function loadManifest(path: string | URL, options: IncludeOptions = {}): Manifest {
  const file = path instanceof URL ? fileURLToPath(path) : path;
  const problems = new Problems();
  const reader = new DocumentReader(options, packageRootOf(file), problems);
  reader.addFile({ file, identity: existing(file, "file") ?? file });
  return finish(reader.documents, problems);
}

/**
 * Does for a manifest built in code what `loadManifest` does for a file, and gives a copy. Messages call it `name`.
 * Entries taken over from a loaded manifest keep their file and line.
 */
export function buildManifest(manifest: Manifest, name: string, options: IncludeOptions = {}): Manifest {
  const problems = new Problems();
  const reader = new DocumentReader(options, undefined, problems);
  reader.addValue(adoptDocument(manifest, name), { file: name });
  return finish(reader.documents, problems);
}

function finish(documents: readonly Manifest[], problems: Problems): Manifest {
  problems.throwIfIncomplete();
  const manifest = mergeDocuments(documents, problems);
  validate(manifest, problems);
  problems.throwIfAny();
  return manifest;
}
