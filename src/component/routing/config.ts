// Works out a component's structured configuration from its manifest, its routes and the values that others set.
import { printable, quote } from "../../text/index.js";
import {
  type Config,
  ConfigError,
  ConfigText,
  type ConfigType,
  type ConfigValue,
  convertConfigValue,
  declarationsOf,
  didYouMean,
  formatConfigType,
  formatPlace,
  type Manifest,
  ManifestError,
  placeOf,
  readValuesFile,
  type Use,
  valuesFileOf,
} from "../manifest/index.js";
import { routeUse } from "./route.js";
import type { ConfigSource, Platform, RouteNode } from "./types.js";

/** Values by key. A key is spelt as in the manifest or in camelCase. */
type Values = Readonly<Record<string, unknown>>;

/** Where values come from, besides the manifests. */
export interface ConfigInputs {
  /** The manifest's file, beside which its values file lies. */
  readonly manifestPath?: string | undefined;
  /** What the parent set when it created the component. Each key needs `mutability: ["parent"]`. */
  readonly parent?: Values | undefined;
  /** What the command line or a test set. Such a value replaces any other, and makes the key's route unnecessary. */
  readonly host?: Values | undefined;
}

/** One key of the configuration, from the `config` block or from a use. */
interface Field {
  readonly key: string;
  readonly type: ConfigType;
  readonly mutableByParent: boolean;
  readonly use: Use | undefined;
}

/** A value that has not been checked. `origin` says where it is from, as in "the default at a.cml:3". */
interface Candidate {
  readonly value: unknown;
  readonly origin: string;
}

const MAX_REPORTED = 50;

/**
 * The configuration with which `instance` starts. For each key the first of these counts: the host's value, the routed
 * capability, the use's default, the parent's value, the values file. Throws a `ConfigError` that names each bad key.
 */
export function resolveConfig<N extends RouteNode<N>>(
  instance: N,
  platform: Platform,
  inputs: ConfigInputs = {},
): Config {
  const errors: string[] = [];
  const fields = fieldsOf(instance.manifest(), errors);
  const { manifestPath } = inputs;
  const fileValues = manifestPath !== undefined && fields.size > 0 ? readPackaged(manifestPath) : {};
  const packaged = candidatesOf(
    fileValues,
    fields,
    errors,
    (key) => `the value at ${formatPlace(placeOf(fileValues, key))}`,
  );
  const fromParent = candidatesOf(inputs.parent ?? {}, fields, errors, () => "the parent's value");
  const fromHost = candidatesOf(inputs.host ?? {}, fields, errors, () => "the value that was set");

  /** The values on offer for a field, the one that counts first; or why the field can have none. */
  const candidatesFor = (field: Field): Candidate[] | string => {
    const [override, parent] = [fromHost.get(field), fromParent.get(field)];
    if (override) return [override];
    if (parent && field.use) return `the parent cannot set it, because it comes from config "${field.use.name}"`;
    if (parent && !field.mutableByParent) return 'the parent cannot set it, because it lacks mutability: ["parent"]';
    const routed = field.use ? routedCandidates(instance, field.use, platform) : [];
    if (typeof routed === "string") return routed;
    return [...routed, parent, packaged.get(field)].filter((candidate) => candidate !== undefined);
  };

  const config = new Map<string, ConfigValue>();
  for (const [name, field] of fields) {
    const report = (cause: string): unknown => errors.push(`config key ${quote(field.key, 300)}: ${cause}`);
    const candidates = candidatesFor(field);
    if (typeof candidates === "string") report(candidates);
    else if (candidates.length === 0) report(`it has no value; ${adviceFor(field, manifestPath)}`);
    // The values that lose are checked too, so that a wrong default does not wait for the day it is needed.
    else
      for (const { value, origin } of candidates) {
        const converted = convertConfigValue(field.type, value instanceof ConfigText ? value.parse(field.type) : value);
        if ("failure" in converted) report(`${origin} ${converted.failure}`);
        else if (!config.has(name)) config.set(name, converted.value);
      }
  }
  if (errors.length > MAX_REPORTED)
    errors.splice(MAX_REPORTED, errors.length, `and ${errors.length - MAX_REPORTED} more`);
  if (errors.length > 0) throw new ConfigError(errors.join("\n"));
  return Object.freeze(Object.fromEntries(config));
}

/** Why the capability that a route found does not suit the use `type`, or undefined if it does. */
export function configMismatch<N>(type: ConfigType, { declaration }: ConfigSource<N>): string | undefined {
  const source = `config "${declaration.config}" at ${formatPlace(placeOf(declaration))}`;
  const [provided, wanted] = [formatConfigType(declaration), formatConfigType(type)];
  if (provided !== wanted) return `${source} has the type ${provided}, but is used as ${wanted}`;
  for (const bounds of [declaration, type]) {
    const converted = convertConfigValue(bounds, declaration.value);
    if ("failure" in converted) return `the value of ${source} ${converted.failure}`;
  }
  return undefined;
}

function camelCase(key: string): string {
  return key.replace(/[_.-]+(.?)/g, (_separator, first: string) => first.toUpperCase());
}

/** The fields of a manifest, by their names in camelCase. A use and the `config` block may both declare a key. */
function fieldsOf(manifest: Manifest, errors: string[]): Map<string, Field> {
  const fields = new Map<string, Field>();
  const add = (field: Field): void => {
    const name = camelCase(field.key);
    const other = fields.get(name);
    const prefix = `config key ${quote(field.key, 300)} at ${formatPlace(placeOf(field.type))}`;
    if (other && other.key !== field.key) {
      errors.push(`${prefix} and the key ${quote(other.key, 300)} are both ${quote(name, 300)} in camelCase`);
    } else if (other && formatConfigType(other.type) !== formatConfigType(field.type)) {
      errors.push(`${prefix} has another type at ${formatPlace(placeOf(other.type))}`);
    }
    fields.set(name, field);
  };
  for (const [key, type] of Object.entries(manifest.config ?? {})) {
    add({ key, type, mutableByParent: type.mutability?.includes("parent") ?? false, use: undefined });
  }
  for (const use of declarationsOf(manifest).uses) {
    if (use.entry.key !== undefined) add({ key: use.entry.key, type: use.entry, mutableByParent: false, use });
  }
  return fields;
}

function readPackaged(manifestPath: string): Values {
  try {
    return readValuesFile(manifestPath);
  } catch (error) {
    throw error instanceof ManifestError ? new ConfigError(error.message, { cause: error }) : error;
  }
}

/** Assigns values to their fields, and reports those that belong to none. */
function candidatesOf(
  values: Values,
  fields: ReadonlyMap<string, Field>,
  errors: string[],
  originOf: (key: string) => string,
): Map<Field, Candidate> {
  const candidates = new Map<Field, Candidate>();
  for (const [key, value] of Object.entries(values)) {
    if (value === undefined) continue;
    const field = fields.get(camelCase(key));
    const origin = originOf(key);
    if (field && !candidates.has(field)) {
      candidates.set(field, { value, origin });
    } else if (field) {
      errors.push(`config key ${quote(key, 300)}: ${origin} repeats the key in another spelling`);
    } else {
      const hint =
        errors.length < MAX_REPORTED
          ? didYouMean(
              key,
              Array.from(fields.values(), (each) => each.key),
            )
          : "";
      errors.push(`config key ${quote(key, 300)}: ${origin} is for a key that the manifest does not declare${hint}`);
    }
  }
  return candidates;
}

/** The routed value and the default of a use, as far as they exist; or why its route is broken. */
function routedCandidates<N extends RouteNode<N>>(instance: N, use: Use, platform: Platform): Candidate[] | string {
  const { entry } = use;
  const origin = `the default at ${formatPlace(placeOf(entry, "default"))}`;
  const defaults = entry.default === undefined ? [] : [{ value: entry.default, origin }];
  const route = routeUse(instance, use, platform);
  if (route.type === "failure") return route.expected ? defaults : route.message;
  if (route.type !== "config") return `config "${use.name}" is not declared in a manifest`;
  return configMismatch(entry, route) ?? [{ value: route.declaration.value, origin: "the routed value" }, ...defaults];
}

function adviceFor({ use }: Field, manifestPath: string | undefined): string {
  if (use) return `config "${use.name}" is absent, so its use at ${formatPlace(placeOf(use.entry))} needs a "default"`;
  const file = manifestPath === undefined ? "" : `add it to ${printable(valuesFileOf(manifestPath))}, or `;
  return `${file}set it when the realm is started`;
}
