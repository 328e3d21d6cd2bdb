// The rules for a manifest whose shape is right and whose shards are merged in.
import { convertConfigValue } from "../config/values.js";
import { type Declarations, declarationsOf, parseSource } from "../model/declarations.js";
import { dependenciesOf, findCycle } from "../model/dependencies.js";
import type { Diagnostics } from "../model/diagnostics.js";
import { formatPlace, placeOf } from "../model/places.js";
import type { ConfigType, Manifest } from "../model/types.js";
import { namesOf } from "../model/values.js";
import { checkExposes, checkOffers, checkSource, checkUses } from "./routes.js";

/** Reports what cmc would refuse. */
export function validate(manifest: Manifest, diagnostics: Diagnostics): void {
  const declarations = declarationsOf(manifest);
  checkNames(manifest, diagnostics);
  checkProgram(manifest, declarations, diagnostics);
  checkEnvironments(manifest, declarations, diagnostics);
  checkCapabilitySources(manifest, declarations, diagnostics);
  checkConfigTypes(manifest, diagnostics);
  checkConfigValues(manifest, diagnostics);
  checkUses(declarations, diagnostics);
  checkOffers(declarations, diagnostics);
  checkExposes(declarations, diagnostics);
  checkCycles(manifest, diagnostics);
}

function checkNames({ children = [], collections = [], capabilities = [] }: Manifest, diagnostics: Diagnostics): void {
  const seen = new Map<string, object>();
  const claim = (what: string, entry: object): void => {
    const first = seen.get(what);
    if (first) diagnostics.add(placeOf(entry), `${what} is declared twice, first at ${formatPlace(placeOf(first))}`);
    else seen.set(what, entry);
  };
  for (const member of [...children, ...collections]) claim(`the child or collection "${member.name}"`, member);
  for (const entry of capabilities) {
    const { kind, names } = namesOf(entry);
    for (const name of names) claim(`${kind} "${name}"`, entry);
  }
}

function checkProgram({ program }: Manifest, declarations: Declarations, diagnostics: Diagnostics): void {
  if (!program) return;
  const used = declarations.uses.find(({ kind }) => kind === "runner");
  if (used && program.runner !== undefined && program.runner !== used.name) {
    diagnostics.add(placeOf(used.entry), `runner "${used.name}" is used, but "program" names "${program.runner}"`);
  }
  if (program.module !== undefined) {
    if (program.binary !== undefined)
      diagnostics.add(placeOf(program), '"program" cannot have both "binary" and "module"');
  } else if (program.runner === undefined && !used && !declarations.legacy) {
    diagnostics.add(placeOf(program), '"program" needs runner: "elf" with a "binary", or else a "module"');
  } else if (program.runner === "elf" && program.binary === undefined) {
    diagnostics.add(placeOf(program), '"program" needs a "binary" for the elf runner');
  }
}

function checkEnvironments(manifest: Manifest, declarations: Declarations, diagnostics: Diagnostics): void {
  const { children = [], collections = [], environments = [] } = manifest;
  const references = new Set(environments.map(({ name }) => `#${name}`));
  for (const member of [...children, ...collections]) {
    if (member.environment === undefined || references.has(member.environment)) continue;
    diagnostics.add(placeOf(member, "environment"), `there is no environment "${member.environment}"`);
  }
  for (const environment of environments) {
    const { name, runners = [], resolvers = [], debug = [] } = environment;
    if (environment.extends === "none" && environment.__stop_timeout_ms === undefined) {
      diagnostics.add(
        placeOf(environment),
        `the environment "${name}" extends nothing, so it needs "__stop_timeout_ms"`,
      );
    }
    const taken = new Map<string, string>();
    for (const entry of [...runners, ...resolvers, ...debug]) {
      const { kind, names } = namesOf(entry);
      for (const sourceName of names) {
        checkSource(
          declarations,
          { entry, kind, sourceName, source: parseSource(entry.from) },
          "registered",
          diagnostics,
        );
        const slot = `${kind} for "${entry.scheme ?? entry.as ?? sourceName}"`;
        const meaning = `${entry.from} ${sourceName}`;
        if ((taken.get(slot) ?? meaning) !== meaning) {
          diagnostics.add(placeOf(entry), `the environment "${name}" already has a ${slot}`);
        }
        taken.set(slot, meaning);
      }
    }
  }
}

function checkCapabilitySources(
  { capabilities = [] }: Manifest,
  declarations: Declarations,
  diagnostics: Diagnostics,
): void {
  for (const entry of capabilities) {
    const { kind, names } = namesOf(entry);
    const what = `${kind} "${names.join('", "')}"`;
    if (kind !== "storage" && entry.from !== undefined) {
      diagnostics.warn(
        placeOf(entry, "from"),
        `"from" has no effect on ${what}, and today's cmc refuses it; remove it`,
      );
    } else if (entry.extends !== undefined && entry.path !== undefined) {
      diagnostics.add(placeOf(entry, "extends"), `${what} cannot have both "path" and "extends"`);
    }
    const link = declarations.underlyingLink(entry);
    if (link) checkSource(declarations, link, kind === "storage" ? "taken for storage" : "extended", diagnostics);
  }
}

function checkConfigTypes({ config = {}, use = [], capabilities = [] }: Manifest, diagnostics: Diagnostics): void {
  const check = (entry: ConfigType): void => {
    const needs = entry.type === "vector" ? ["max_count", "element"] : entry.type === "string" ? ["max_size"] : [];
    for (const key of needs)
      if (!(key in entry)) diagnostics.add(placeOf(entry), `a ${entry.type} needs the key "${key}"`);
    if (entry.element) check(entry.element);
  };
  for (const entry of [...Object.values(config), ...use, ...capabilities]) if (entry.type !== undefined) check(entry);
}

// A wrong value stops the components that use it when they start. The warning covers a value that none uses yet.
function checkConfigValues({ capabilities = [] }: Manifest, diagnostics: Diagnostics): void {
  for (const entry of capabilities) {
    const converted =
      entry.config === undefined || (entry.type === "vector" && !entry.element)
        ? undefined
        : convertConfigValue(entry, entry.value);
    if (!converted || "value" in converted) continue;
    diagnostics.warn(placeOf(entry, "value"), `the value of config "${entry.config}" ${converted.failure}`);
  }
}

function checkCycles(manifest: Manifest, diagnostics: Diagnostics): void {
  const cycle = findCycle(dependenciesOf(manifest)) ?? [];
  const [first] = cycle;
  if (!first) return;
  const steps = cycle.slice(0, 20).map(({ server, entry }) => `${server} (${formatPlace(placeOf(entry))})`);
  if (cycle.length > steps.length) steps.push(`... ${cycle.length - steps.length} more`);
  diagnostics.add(
    placeOf(first.entry),
    `dependency cycle: ${first.client} needs ${steps.join(", which needs ")}; give one of these routes dependency: "weak"`,
  );
}
