import { fileURLToPath } from "node:url";
import { mergeDocuments } from "./merge/documents.js";
import { Diagnostics } from "./model/diagnostics.js";
import type { Manifest } from "./model/types.js";
import { copyDocument } from "./parse/copy.js";
import { existing, packageRootOf } from "./parse/folders.js";
import { DocumentReader, type IncludeOptions } from "./parse/includes.js";
import { validate } from "./validate/manifest.js";

/**
 * Reads a .cml or .cmx file, merges its includes and validates the result, which is in CML's own shape.
 * Throws a `ManifestError` that lists the mistakes, each with its file and line.
 */
export function loadManifest(path: string | URL, options: IncludeOptions = {}): Manifest {
  const file = path instanceof URL ? fileURLToPath(path) : path;
  const diagnostics = new Diagnostics();
  const reader = new DocumentReader(options, packageRootOf(file), diagnostics);
  reader.addFile({ file, identity: existing(file, "file") ?? file });
  return finish(reader.documents, diagnostics);
}

/**
 * Does for a manifest built in code what `loadManifest` does for a file, and gives a copy. Messages call it `name`.
 * Entries taken over from a loaded manifest keep their file and line.
 */
export function buildManifest(manifest: Manifest, name: string, options: IncludeOptions = {}): Manifest {
  const diagnostics = new Diagnostics();
  const reader = new DocumentReader(options, undefined, diagnostics);
  reader.addValue(copyDocument(manifest, name), { file: name });
  return finish(reader.documents, diagnostics);
}

function finish(documents: readonly Manifest[], diagnostics: Diagnostics): Manifest {
  diagnostics.throwIfIncomplete();
  const manifest = mergeDocuments(documents, diagnostics);
  validate(manifest, diagnostics);
  diagnostics.throwIfAny();
  return manifest;
}
