// The manifests of Fuchsia's first component framework, translated to CML.

import type { Diagnostics } from "../model/diagnostics.js";
import { derived, placeOf, setOrigin } from "../model/places.js";
import type { Manifest, ManifestProgram, ManifestUse } from "../model/types.js";
import { type Fields, showValue } from "../model/values.js";
import { anyList, anyObject, anything, checkFields, list, object, type Shape, text } from "./checks.js";
import { program } from "./schema.js";
import { name } from "./strings.js";

interface Cmx {
  readonly include?: readonly string[];
  readonly program?: ManifestProgram;
  readonly runner?: string;
  readonly sandbox?: { readonly services?: readonly string[] };
  readonly facets?: Fields;
}

const CMX: Shape = {
  include: list(text("a string")),
  program,
  runner: text("a URL"),
  facets: anyObject,
  sandbox: object("the sandbox", {
    services: list(name),
    features: anyList,
    dev: anyList,
    system: anyList,
    pkgfs: anyList,
    boot: anyList,
  }),
  $schema: anything,
};

/** Checks the shape of one .cmx file, and gives what it says as CML. */
export function translateCmx(document: Fields, diagnostics: Diagnostics): Manifest {
  if (!checkFields(document, "a .cmx manifest", CMX, [], diagnostics)) {
    diagnostics.markIncomplete();
    return {};
  }
  const { include, program, runner, sandbox, facets } = document as Cmx;
  for (const [key, requests] of Object.entries(sandbox ?? {})) {
    if (key === "services" || requests.length === 0) continue;
    diagnostics.warn(placeOf(sandbox ?? {}, key), `Zirconia does not simulate ${showValue(`sandbox.${key}`)}`);
  }
  const services = sandbox?.services ?? [];
  const use = new Map<string, ManifestUse>();
  for (const [index, protocol] of services.entries()) {
    const entry = { protocol };
    setOrigin(entry, { place: placeOf(services, index), lines: new Map() });
    use.set(protocol, entry);
  }
  const manifest: Manifest = {
    ...(include && { include }),
    ...(program && { program: derived({ ...runnerOf(program, runner), ...program }, program) }),
    ...(use.size > 0 && { use: [...use.values()] }),
    ...(facets && { facets }),
  };
  return derived(manifest, document);
}

function runnerOf(program: ManifestProgram, url: string | undefined): { runner?: string } {
  if (url !== undefined) return { runner: /([\w-]+)\.cmx$/.exec(url)?.[1] ?? url };
  return program.binary === undefined ? {} : { runner: "elf" };
}
