import { HEAD, UNVERSIONED } from "./common/versions.js";
import type { Library, Run } from "./model/library.js";
import { inheritAvailability } from "./passes/availability.js";
import { bindNames } from "./passes/bind.js";
import { checkCollisions } from "./passes/collisions.js";
import { declareLayouts } from "./passes/declare.js";
import { evaluateRevisions } from "./passes/evaluate.js";
import { checkImportsUsed, resolveImports } from "./passes/imports.js";
import { measureLayouts } from "./passes/measure.js";
import { orderRevisions } from "./passes/order.js";
import { checkReferences } from "./passes/references.js";
import { checkReplacements } from "./passes/replacements.js";
import { checkResources } from "./passes/resources.js";
import { splitIntoRevisions } from "./passes/revisions.js";
import { warnOfAttributeTypos } from "./passes/typos.js";
import { type Dialect, type FileNode, newElement } from "./syntax/nodes.js";

/** The passes of one stage all run. The next stage relies on them, so it runs only if they found no error. */
const STAGES: ((library: Library) => void)[][] = [
  [resolveImports, declareLayouts, warnOfAttributeTypos, inheritAvailability],
  [checkCollisions, bindNames],
  [splitIntoRevisions, checkReferences],
  [orderRevisions, evaluateRevisions],
  [measureLayouts, checkResources, checkReplacements, checkImportsUsed],
];

/** Takes one library's parsed files through the passes. Gives nothing if it has errors. */
export function compileLibrary(files: [FileNode, ...FileNode[]], dialect: Dialect, run: Run): Library | undefined {
  const library = newLibrary(files, dialect, run);
  const { errorCount } = run.reporter;
  for (const stage of STAGES) {
    for (const pass of stage) pass(library);
    if (run.reporter.errorCount > errorCount) return undefined;
  }
  return library;
}

function newLibrary(files: [FileNode, ...FileNode[]], dialect: Dialect, run: Run): Library {
  const { name, span } = files[0].library;
  const attributes = files.flatMap((file) => file.library.attributes);
  return {
    run,
    name,
    dialect,
    files,
    element: newElement("library", name, span, attributes),
    imports: new Map(),
    declarations: [],
    declarationsByName: new Map(),
    revisions: new Map(),
    order: [],
    fixedAttributes: new Map(),
    attributes: [],
    platform: UNVERSIONED,
    selected: HEAD,
    elements: 0,
    expansion: 0,
  };
}
