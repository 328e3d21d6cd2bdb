// Finds a component's program, and starts it on a thread or inline.
import { join } from "node:path";
import { pollOtherThreads, Status, startTimer, ZxError } from "../../channel/index.js";
import { type Config, declarationsOf, environOf } from "../manifest/index.js";
import { resolveProgram } from "../resolve/index.js";
import { resolveConfig } from "../routing/index.js";
import {
  InlineModules,
  InlineProgram,
  type ProgramEnds,
  type ProgramInfo,
  type ProgramLoop,
  runIn,
  ThreadRunner,
} from "../runner/index.js";
import type { Definition, Instance } from "./instance.js";
import { PLATFORM } from "./platform.js";
import { Run, type RunObserver, type Starter } from "./run.js";

/** A module whose top level never finishes must not keep the rest of the realm from starting. */
const MAX_PRELOAD_MS = 10_000;

/** Opens the namespace for a new run of a component. The caller owns the end. */
export type NamespaceOpener = (instance: Instance) => Pick<ProgramInfo, "mounts"> & Pick<ProgramEnds, "namespace">;

type Values = Readonly<Record<string, unknown>>;

export interface LaunchSettings {
  readonly inline: boolean;
  /** The configuration values that the host sets, by moniker. */
  readonly config: Readonly<Record<string, Values>>;
}

export class Launcher {
  private readonly loop: ProgramLoop;
  private readonly isInline: boolean;
  private readonly openNamespace: NamespaceOpener;
  private readonly hostConfig: ReadonlyMap<string, Values>;
  private readonly threads: ThreadRunner;
  private readonly modules = new InlineModules();

  constructor(root: Instance, loop: ProgramLoop, settings: LaunchSettings, openNamespace: NamespaceOpener) {
    this.loop = loop;
    this.isInline = settings.inline;
    this.hostConfig = indexByMoniker(root, settings.config);
    this.openNamespace = openNamespace;
    this.threads = new ThreadRunner(loop);
  }

  /** Starts the instance's program, or throws. `observer.ended` is called once, and not before this returns. */
  launch(instance: Instance, observer: RunObserver): Run {
    return runIn(undefined, () => new Run(this.starterFor(instance), observer));
  }

  /**
   * Imports the modules of inline components at and below `top`, so that they can start during a blocking call.
   * Undefined if there is nothing to wait for.
   */
  preload(top: Instance): Promise<void> | undefined {
    if (!this.isInline) return undefined;
    const definitions = new Set<Definition>();
    for (const [instance, error] of top.walk()) if (!error) definitions.add(instance.resolve());
    const loading = [...definitions].flatMap((definition) => {
      const path = modulePathOf(definition);
      const main = path === undefined ? undefined : this.modules.load(path, packageInfoOf(definition));
      return main instanceof Promise ? [main] : [];
    });
    if (loading.length === 0) return undefined;
    return new Promise((resolve) => {
      const cancel = startTimer(resolve, MAX_PRELOAD_MS);
      Promise.all(loading).then(cancel).then(resolve);
    });
  }

  /** Takes in what the threads have reported, since a client can learn of a crash before the realm does. */
  pollThreads(): void {
    this.threads.poll();
  }

  /** Routes the connections that programs have asked for, so that a stop does not overtake them. */
  flushRequests(): void {
    pollOtherThreads();
    this.loop.catchUp();
  }

  close(): void {
    this.threads.close();
  }

  private starterFor(instance: Instance): Starter | undefined {
    const definition = instance.resolve();
    const { modulePath, args = [] } = (definition.main ? undefined : resolveProgram(definition)) ?? {};
    const code = definition.main ?? modulePath;
    const host = this.hostConfig.get(instance.moniker);
    if (code === undefined && host === undefined) return undefined;
    const config = configOf(instance, host);
    if (code === undefined) return undefined;
    return (outgoing, observer) => {
      const { mounts, namespace } = this.openNamespace(instance);
      const info = { ...packageInfoOf(definition), moniker: instance.moniker, args, config, mounts };
      const ends = { namespace, outgoing };
      if (typeof code === "function") return new InlineProgram(code, info, ends, observer);
      if (this.isInline) return new InlineProgram(this.modules.load(code, info), info, ends, observer);
      return this.threads.start(code, info, ends, observer);
    };
  }
}

/** Throws for a moniker that leads nowhere. Below a collection it may name a child that is yet to be created. */
function indexByMoniker(root: Instance, config: LaunchSettings["config"]): Map<string, Values> {
  const isRecord = (value: unknown): boolean => typeof value === "object" && value !== null && !Array.isArray(value);
  if (!isRecord(config) || !Object.values(config).every(isRecord)) {
    const example = '{ ".": { loud: true }, "child": { name: "x" } }';
    throw new ZxError(Status.INVALID_ARGS, `config must hold an object of values for each moniker, as in ${example}`);
  }
  const index = new Map<string, Values>();
  for (const [text, values] of Object.entries(config)) {
    const names = root.namesIn(text);
    const dynamic = names.findIndex((name) => name.includes(":"));
    const parent = root.find(names.slice(0, dynamic < 0 ? undefined : dynamic).join("/"));
    const [collection = ""] = names[dynamic]?.split(":") ?? [];
    if (dynamic >= 0 && !declarationsOf(parent.manifest()).collections.has(collection)) root.find(text);
    const moniker = names.join("/") || ".";
    index.set(moniker, { ...index.get(moniker), ...values });
  }
  return index;
}

/** Throws a `ConfigError`. A mock declares no keys, so it gets the host's values as they are. */
function configOf(instance: Instance, host: Values | undefined): Config {
  const { main, manifestPath } = instance.resolve();
  if (main) return (host ?? {}) as Config;
  return resolveConfig(instance, PLATFORM, { manifestPath, parent: instance.configOverrides, host });
}

/** What every instance of a component is told alike. */
function packageInfoOf({
  packageRoot,
  manifest,
}: Definition): Pick<ProgramInfo, "dataDir" | "environ" | "servicePaths"> {
  const servicePaths = (manifest.capabilities ?? []).flatMap(({ service = [], path }) =>
    [service].flat().map((name) => path ?? `/svc/${name}`),
  );
  return { dataDir: join(packageRoot, "data"), environ: environOf(manifest.program ?? {}), servicePaths };
}

/** A program that cannot be found is reported if it is ever started. */
function modulePathOf(definition: Definition): string | undefined {
  try {
    return definition.main ? undefined : resolveProgram(definition)?.modulePath;
  } catch {
    return undefined;
  }
}
