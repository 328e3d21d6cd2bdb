// Finds a component's program, and starts it on a thread or inline.
import { join } from "node:path";
import { pollOtherThreads, startTimer } from "../../channel/index.js";
import { resolveProgram } from "../resolve/index.js";
import {
  InlineModules,
  InlineProgram,
  type ProgramEnds,
  type ProgramInfo,
  type ProgramLoop,
  ThreadRunner,
} from "../runner/index.js";
import type { Definition, Instance } from "./instance.js";
import { Run, type RunObserver, type Starter } from "./run.js";

/** A module whose top level never finishes must not keep the rest of the realm from starting. */
const MAX_PRELOAD_MS = 10_000;

/** Opens the namespace for a new run of a component. The caller owns the end. */
export type NamespaceOpener = (instance: Instance) => Pick<ProgramInfo, "mounts"> & Pick<ProgramEnds, "namespace">;

export class Launcher {
  private readonly loop: ProgramLoop;
  private readonly isInline: boolean;
  private readonly openNamespace: NamespaceOpener;
  private readonly threads: ThreadRunner;
  private readonly modules = new InlineModules();

  constructor(loop: ProgramLoop, isInline: boolean, openNamespace: NamespaceOpener) {
    this.loop = loop;
    this.isInline = isInline;
    this.openNamespace = openNamespace;
    this.threads = new ThreadRunner(loop);
  }

  /** Starts the instance's program, or throws. `observer.ended` is called once, and not before this returns. */
  launch(instance: Instance, observer: RunObserver): Run {
    return new Run(this.starterFor(instance), observer);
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
      const main = path === undefined ? undefined : this.modules.load(path, dataDirOf(definition));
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
    if (code === undefined) return undefined;
    return (outgoing, observer) => {
      const { mounts, namespace } = this.openNamespace(instance);
      const dataDir = dataDirOf(definition);
      const info = { moniker: instance.moniker, args, dataDir, mounts };
      const ends = { namespace, outgoing };
      if (typeof code === "function") return new InlineProgram(code, info, ends, observer);
      if (this.isInline) return new InlineProgram(this.modules.load(code, dataDir), info, ends, observer);
      return this.threads.start(code, info, ends, observer);
    };
  }
}

function dataDirOf({ packageRoot }: Definition): string {
  return join(packageRoot, "data");
}

/** A program that cannot be found is reported if it is ever started. */
function modulePathOf(definition: Definition): string | undefined {
  try {
    return definition.main ? undefined : resolveProgram(definition)?.modulePath;
  } catch {
    return undefined;
  }
}
