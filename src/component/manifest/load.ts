import { fileURLToPath } from "node:url";
import { isUrl } from "../../channel/index.js";
import { mergeDocuments } from "./merge/documents.js";
import { Diagnostics, type ManifestProblem } from "./model/diagnostics.js";
import type { Manifest } from "./model/types.js";
import { copyDocument } from "./parse/copy.js";
import { existing, packageRootOf } from "./parse/folders.js";
import { DocumentReader, type IncludeOptions } from "./parse/includes.js";
import { validate } from "./validate/manifest.js";

/** The options of `loadManifest`. */
export interface LoadOptions extends IncludeOptions {
  /** Called for each part of a valid manifest that is wrong but harmless, or that loading leaves out. */
  readonly onWarning?: ((warning: ManifestProblem) => void) | undefined;
}

const loadWarnings = new WeakMap<Manifest, readonly ManifestProblem[]>();

/** The warnings that arose when `manifest` was loaded or built. */
export function loadWarningsOf(manifest: Manifest): readonly ManifestProblem[] {
  return loadWarnings.get(manifest) ?? [];
}

/**
 * Reads a .cml or .cmx file, merges its includes and validates the result, which is in CML's own shape.
 *
 * @example
 * const { children = [] } = loadManifest("meta/echo_realm.cml", { includePaths: ["shards"] });
 *
 * @throws A `ManifestError` that lists the mistakes, each with its file and line.
 */
export function loadManifest(path: string | URL, options: LoadOptions = {}): Manifest {
  const file = isUrl(path) ? fileURLToPath(path) : path;
  const diagnostics = new Diagnostics();
  const reader = new DocumentReader(options, packageRootOf(file), diagnostics);
  reader.addFile({ file, identity: existing(file, "file") ?? file });
  const manifest = finish(reader.documents, diagnostics);
  for (const warning of diagnostics.warnings) options.onWarning?.(warning);
  return manifest;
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
  loadWarnings.set(manifest, diagnostics.warnings);
  return manifest;
}
