// Serves fuchsia.component.Realm, with which a component manages its children.
import type { Loop } from "../../async-loop/index.js";
import { Binding, type Server, ServerEnd } from "../../binding/index.js";
import { type Channel, Status, ZxError } from "../../channel/index.js";
import { DIRECTORY_FLAGS, type OpenRequest } from "../../svc/index.js";
import { type DynamicChild, type DynamicOffer, declarationsOf } from "../manifest/index.js";
import {
  ChildIterator,
  type ChildRef,
  type ConfigOverride,
  DependencyType,
  MAX_CHILD_COUNT,
  type Offer,
  Realm,
  RealmError,
  type Ref,
  StartupMode,
} from "./gen/fuchsia.component.js";
import type { Instance } from "./instance.js";
import type { Launcher } from "./launcher.js";
import type { Lifecycle } from "./lifecycle.js";
import type { RealmLog } from "./log.js";

/** The parts of the realm that the protocol acts on. */
export interface RealmParts {
  readonly loop: Loop;
  readonly log: RealmLog;
  readonly launcher: Launcher;
  readonly lifecycle: Lifecycle;
  openExposed(instance: Instance, request: OpenRequest): void;
}

type Reply = { ok: true } | { ok: false; error: RealmError };

/** Names can be a thousand bytes long, and a message holds 64 KiB. */
const MAX_BATCH_BYTES = 60_000;
const CHILD_REF_BYTES = 48;
const OK: Reply = { ok: true };

const ERRORS = new Map<number, RealmError>([
  [Status.ALREADY_EXISTS, RealmError.INSTANCE_ALREADY_EXISTS],
  [Status.NOT_FOUND, RealmError.INSTANCE_DIED],
  [Status.NOT_SUPPORTED, RealmError.UNSUPPORTED],
]);

/** Takes over `channel`, and serves on it the children of `parent`. */
export function serveRealm(parent: Instance, channel: Channel, parts: RealmParts): void {
  new Binding(Realm, makeServer(parent, parts), { loop: parts.loop, concurrency: 1 }).bind(new ServerEnd(channel));
}

function makeServer(parent: Instance, { loop, log, launcher, lifecycle, openExposed }: RealmParts): Server<Realm> {
  const fail = (error: RealmError, cause?: unknown): Reply => {
    if (cause instanceof Error) log.note(parent, "warn", `a call of fuchsia.component.Realm failed: ${cause.message}`);
    return { ok: false, error };
  };
  const hasCollection = (name: string): boolean => declarationsOf(parent.manifest()).collections.has(name);
  const find = ({ name, collection }: ChildRef): Instance | undefined =>
    parent.child(collection === null ? name : `${collection}:${name}`);

  const startNew = (child: Instance): Reply => {
    try {
      // Nothing can be queued for a child so new, except its parent's end.
      Promise.resolve(lifecycle.start(child)).catch(() => {});
      return OK;
    } catch {
      lifecycle.destroy(child);
      return fail(RealmError.INSTANCE_CANNOT_START);
    }
  };

  return {
    createChild: ({ collection, decl, args }) => {
      if (!hasCollection(collection.name)) return fail(RealmError.COLLECTION_NOT_FOUND);
      try {
        const { name = "", url = "" } = decl;
        const startup = decl.startup === StartupMode.EAGER ? "eager" : "lazy";
        const offers = args.dynamicOffers?.map(toOffer) ?? [];
        const config = Object.fromEntries(decl.configOverrides?.map(toConfigEntry) ?? []);
        const request: DynamicChild = { name, url, startup, offers, config };
        const { child, isEager } = lifecycle.createChild(parent, collection.name, request);
        const finish = (): Reply => (isEager ? startNew(child) : OK);
        return launcher.preload(child)?.then(finish) ?? finish();
      } catch (error) {
        return fail((error instanceof ZxError && ERRORS.get(error.status)) || RealmError.INVALID_ARGUMENTS, error);
      }
    },

    destroyChild: ({ child }) => {
      if (child.collection === null) return fail(RealmError.INVALID_ARGUMENTS);
      if (!hasCollection(child.collection)) return fail(RealmError.COLLECTION_NOT_FOUND);
      const instance = find(child);
      return instance ? lifecycle.destroy(instance).then(() => OK) : fail(RealmError.INSTANCE_NOT_FOUND);
    },

    openExposedDir: ({ child, exposedDir }) => {
      const instance = find(child);
      try {
        if (instance) openExposed(instance, { path: ".", flags: DIRECTORY_FLAGS, channel: exposedDir });
        else exposedDir.close();
        return instance ? OK : fail(RealmError.INSTANCE_NOT_FOUND);
      } catch (error) {
        exposedDir.close();
        return fail(RealmError.INSTANCE_CANNOT_RESOLVE, error);
      }
    },

    listChildren: ({ collection: { name }, iter }) => {
      if (!hasCollection(name)) {
        iter.close();
        return fail(RealmError.COLLECTION_NOT_FOUND);
      }
      const rest = parent
        .childrenIn(name)
        .map((child) => ({ name: child.name.slice(name.length + 1), collection: name }));
      new Binding(ChildIterator, { next: () => ({ children: takeBatch(rest) }) }, { loop }).bind(iter);
      return OK;
    },
  };
}

function takeBatch(rest: ChildRef[]): ChildRef[] {
  let count = 0;
  let bytes = 0;
  for (const { name, collection } of rest) {
    bytes += CHILD_REF_BYTES + name.length + (collection?.length ?? 0);
    if (count === MAX_CHILD_COUNT || bytes > MAX_BATCH_BYTES) break;
    count++;
  }
  return rest.splice(0, count);
}

function toConfigEntry({ key, value }: ConfigOverride): [string, unknown] {
  if (key === undefined || value === undefined || value.kind === "$unknown" || value.value.kind === "$unknown") {
    throw new ZxError(Status.INVALID_ARGS, "a configuration override needs a key, and a value of a known type");
  }
  return [key, value.value.value];
}

function toOffer(offer: Offer): DynamicOffer {
  if (offer.kind === "$unknown") throw unsupported("dynamic offers other than of protocols and services");
  if (offer.kind === "service" && (offer.value.sourceInstanceFilter?.length || offer.value.renamedInstances?.length)) {
    throw unsupported("offers that filter or rename the instances of a service");
  }
  const { source, sourceName = "", sourceDictionary, targetName = sourceName, dependencyType } = offer.value;
  return {
    [offer.kind]: sourceName,
    from: sourceDictionary ? `${toFrom(source)}/${sourceDictionary}` : toFrom(source),
    as: targetName,
    ...(dependencyType === DependencyType.WEAK && { dependency: "weak" }),
  };
}

function toFrom(source: Ref | undefined): string {
  if (source === undefined) throw new ZxError(Status.INVALID_ARGS, "a dynamic offer needs a source");
  if (source.kind === "$unknown") throw unsupported("dynamic offers from this kind of source");
  if (source.kind === "collection") return `#${source.value.name}`;
  if (source.kind !== "child") return source.kind;
  const { name, collection } = source.value;
  return collection === null ? `#${name}` : `#${collection}:${name}`;
}

function unsupported(what: string): ZxError {
  return new ZxError(Status.NOT_SUPPORTED, `${what} are not simulated`);
}
