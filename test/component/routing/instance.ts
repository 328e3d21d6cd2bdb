import { buildManifest, checkDynamicChild, declarationsOf, routeUse } from "../../../src/component/index.js";

const logSink = { kind: "protocol", name: "fuchsia.logger.LogSink" };
const inspectSink = { kind: "protocol", name: "fuchsia.inspect.InspectSink" };

export const platform = {
  offered: [
    logSink,
    { kind: "dictionary", name: "diagnostics", entries: [logSink, inspectSink] },
    { kind: "directory", name: "certs", rights: ["r*"] },
  ],
  framework: [
    { kind: "protocol", name: "fuchsia.component.Realm" },
    { kind: "directory", name: "pkg", rights: ["rx*"] },
  ],
};

/** The least that routing needs of an instance. `load` gives the manifest for a URL. */
export class Instance {
  children = new Map();
  resolved = undefined;

  constructor(load, url, name = "", parent = undefined, dynamicOffers = undefined) {
    Object.assign(this, { load, url, name, parent, dynamicOffers });
  }

  get moniker() {
    const names = [];
    for (let each = this; each.parent; each = each.parent) names.unshift(each.name);
    return names.join("/") || ".";
  }

  manifest() {
    this.resolved ??= this.load(this.url);
    return this.resolved;
  }

  child(name) {
    const declared = declarationsOf(this.manifest()).children.get(name);
    if (declared && !this.children.has(name))
      this.children.set(name, new Instance(this.load, declared.url, name, this));
    return this.children.get(name);
  }

  childrenIn(collection) {
    return [...this.children.values()].filter(({ name }) => name.startsWith(`${collection}:`));
  }

  create(collection, request) {
    const offers = checkDynamicChild(this.manifest(), collection, request);
    const child = new Instance(this.load, request.url, `${collection}:${request.name}`, this, offers);
    this.children.set(child.name, child);
    return child;
  }

  route(name) {
    const use = declarationsOf(this.manifest()).uses.find((each) => each.name === name);
    return routeUse(this, use, platform);
  }
}

/** Children whose URL is their name. */
export const children = (...names) => names.map((name) => ({ name, url: `#${name}` }));

/** A tree of the given manifests, starting with the one called `root`. */
export function realm(manifests) {
  const load = (url) => {
    const name = url.slice(1);
    if (!manifests[name]) throw new Error(`no manifest for ${url}`);
    return buildManifest(manifests[name], `${name}.cml`);
  };
  return new Instance(load, "#root");
}
