// Lists what a manifest asks for and does not get here, so that nothing is ignored without a message.
import { quote } from "../../text/index.js";
import {
  declarationsOf,
  formatDiagnostic,
  isRealmBuilderServer,
  loadWarningsOf,
  type Manifest,
  namesOf,
  type Place,
  placeOf,
  runnerOf,
  runsBinary,
} from "../manifest/index.js";
import type { Platform } from "./types.js";
import { notSimulated, SIMULATED_KINDS, unsupportedPartOf } from "./unsupported.js";

/** Where something that is not simulated was written, and what it is. */
type Unsupported = readonly [place: Place, what: string];

/** The keys of `program` that the runners here obey. */
const PROGRAM_KEYS = ["runner", "binary", "module", "args", "environ", "lifecycle"];

// One warning about the realm builder covers all the entries of its shards.
const REALM_BUILDER_SHARD = /[\\/]component[\\/]realm_builder\w*\.shard\.cml$/;

// Nearly every program includes these shards, whether or not it uses what they route.
const DIAGNOSTICS_SHARD = /[\\/](syslog|inspect)[\\/]\w+\.shard\.cml$/;

/**
 * The warnings about a manifest, each as `file:line: cause`: what it asks for and we do not simulate, and what
 * loading it let pass. Two manifests that include one shard give equal strings for it.
 */
export function warningsOf(manifest: Manifest, platform: Platform): string[] {
  const found = [
    ...inProgram(manifest),
    ...inMembers(manifest),
    ...inCapabilities(manifest),
    ...inRoutes(manifest, platform),
  ].filter(([{ file }]) => !REALM_BUILDER_SHARD.test(file) && !DIAGNOSTICS_SHARD.test(file));
  const builder = manifest.children?.find(({ url }) => isRealmBuilderServer(url));
  if (builder) found.push([placeOf(builder), 'Fuchsia\'s realm builder; use RealmBuilder from "zirconia/testing"']);
  const unsupported = found.map(([place, what]) => ({ ...place, message: notSimulated(what) }));
  return [...new Set([...loadWarningsOf(manifest), ...unsupported].map(formatDiagnostic))];
}

function* inProgram(manifest: Manifest): Generator<Unsupported> {
  const { program, facets = {} } = manifest;
  // Other facets are notes for other tools, which Fuchsia's component manager does not read either.
  for (const key of Object.keys(facets)) {
    if (key.startsWith("fuchsia.")) yield [placeOf(facets, key), `the facet ${quote(key, 100)}`];
  }
  if (!program) return;
  const runner = runnerOf(manifest);
  if (program.module === undefined && !runsBinary(runner)) {
    yield [placeOf(program, "runner"), runner ? `the runner ${quote(runner, 100)}` : "a program without a binary"];
    return;
  }
  for (const [key, value] of Object.entries(program)) {
    const isLogging = /^forward_std(out|err)_to$/.test(key) && value === "log";
    if (PROGRAM_KEYS.includes(key) || isLogging || value === "false") continue;
    yield [placeOf(program, key), quote(`program.${key}`, 100)];
  }
}

function* inMembers({ children = [], environments = [] }: Manifest): Generator<Unsupported> {
  for (const child of children) {
    if (child.on_terminate === "reboot") yield [placeOf(child, "on_terminate"), 'on_terminate: "reboot"'];
  }
  for (const { name, runners = [], resolvers = [], debug = [] } of environments) {
    for (const entry of [...runners, ...resolvers, ...debug]) {
      const { kind, names } = namesOf(entry);
      yield [placeOf(entry), `the ${kind} "${names.join('", "')}" in the environment "${name}"`];
    }
  }
}

function* inCapabilities({ capabilities = [] }: Manifest): Generator<Unsupported> {
  for (const entry of capabilities) {
    const { kind, names } = namesOf(entry);
    if (!SIMULATED_KINDS.includes(kind)) yield [placeOf(entry), `${kind} capabilities, such as "${names[0]}"`];
    if (entry.delivery === "on_readable") yield [placeOf(entry, "delivery"), 'delivery: "on_readable"'];
    if (kind === "storage") {
      const instead = "that route is checked, but the files go to a folder of the host, named by moniker";
      yield [placeOf(entry, "backing_dir"), `keeping storage "${names[0]}" in its "backing_dir"; ${instead}`];
    }
  }
}

function* inRoutes(manifest: Manifest, platform: Platform): Generator<Unsupported> {
  const declarations = declarationsOf(manifest);
  // A used runner is reported with the program.
  const uses = declarations.uses.filter(({ kind }) => kind !== "runner");
  for (const { entry, name } of uses) {
    if (entry.numbered_handle !== undefined) yield [placeOf(entry), `"numbered_handle", so "${name}" is not delivered`];
    else if (name === "fuchsia.inspect.InspectSink") yield [placeOf(entry), `Inspect, so "${name}" cannot be opened`];
  }
  // An entry of a kind that is not simulated is reported once, however many names it has.
  const reported = new Set<object>();
  for (const link of [...uses, ...declarations.offers, ...declarations.exposes]) {
    const what =
      link.target === "framework" ? 'exposing to "framework"' : unsupportedPartOf(link, declarations, platform);
    if (what === undefined || reported.has(link.entry)) continue;
    if (!SIMULATED_KINDS.includes(link.kind)) reported.add(link.entry);
    yield [placeOf(link.entry), what];
  }
}
