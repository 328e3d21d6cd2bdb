// Serves a service whose instances come from several components. Each is named `SOURCE,INSTANCE`.
import {
  type DirectoryServer,
  joinPath,
  type Leaf,
  type OpenRequest,
  ServiceDirectory,
  splitPath,
} from "../../svc/index.js";
import type { AggregateSource, ComponentSource, HostCapability } from "../routing/index.js";
import type { Instance } from "./instance.js";
import { openDirectory } from "./open-directory.js";

type Source = ComponentSource<Instance>;

/** An instance's name says which source has it, so only a listing needs to ask, and so to start, every source. */
export function openAggregate(
  { members }: AggregateSource<Instance, HostCapability>,
  request: OpenRequest,
  server: DirectoryServer,
  connect: (source: Source, request: OpenRequest) => void,
): void {
  const sources = new Map<string, Source>();
  for (const member of members) {
    if (member.type !== "component") continue;
    let name = member.instance.moniker.replaceAll("/", "+");
    // One component can provide two services that end up under one name.
    while (sources.has(name)) name += "~";
    sources.set(name, member);
  }
  const leafOf = (source: Source, name: string): Leaf => ({
    kind: "directory",
    open: (inner) => connect(source, { ...inner, path: joinPath(name, inner.path) }),
  });

  const [first] = splitPath(request.path);
  if (first !== undefined) {
    const [, sourceName = "", name = ""] = /^([^,]*),(.+)$/.exec(first) ?? [];
    const source = sources.get(sourceName);
    server.open(new Map(source && [[first, leafOf(source, name)]]), request);
    return;
  }
  const listings = Array.from(sources, async ([sourceName, source]) => {
    using directory = new ServiceDirectory(openDirectory((inner) => connect(source, inner)));
    // Why a source cannot be listed is in the log, and the others are still of use.
    const entries = await directory.list().catch(() => []);
    return entries.map(({ name }) => [`${sourceName},${name}`, leafOf(source, name)] as const);
  });
  Promise.all(listings).then((entries) => server.open(new Map(entries.flat()), request));
}
